"""The error model: both γ, Σ, covariances and degrees of freedom."""
