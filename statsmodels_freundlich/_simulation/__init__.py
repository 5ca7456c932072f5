"""Simulated experiments, Monte Carlo studies and planning."""
