"""Analyses in which the isotherm, and not the tube, is the unit."""
