"""Boesten's estimator: weighted lines through log X and log ce."""
