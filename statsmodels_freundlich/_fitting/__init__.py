"""The statsmodels model and results, and the fit of many isotherms."""
