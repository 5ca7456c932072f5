"""Least squares on a measured amount: X against ce for an isotherm, or q against t for kinetics.

`points` has what is fitted, and `objective` its S. `fit` has `_optimisation` minimise S, and adds
the errors, which `jackknife` makes robust. The symbols are those of docs/least-squares.md.
"""
