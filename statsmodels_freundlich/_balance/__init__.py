"""The mass-balance fit: points in, estimates out, for many isotherms at once.

It predicts what was measured, ce, from what was put in. `root` solves the mass balance for that
prediction, `objective` makes S from it, and `fit` has `_optimisation` minimise S, and adds the
covariance. The symbols are those of docs/balance-fit.md.
"""
