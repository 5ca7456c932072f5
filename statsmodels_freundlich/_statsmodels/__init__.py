"""What it takes to be a statsmodels model: formulas, tests, predictions and pickles."""
