"""The error model and the line fit: both γ, Σ, covariances and degrees of freedom."""
