"""Thresholds on temperatures. This module is light, because every fit of a file loads it."""

#: A temperature under this many kelvin is taken for one in °C, and refused.
LOWEST_KELVIN = 200.0
#: A temperature over this many kelvin is more likely one at which the sorbent was made.
HIGHEST_KELVIN = 400.0
#: Temperatures that are closer than this, in K, are more likely readings of one temperature.
LEAST_STEP = 1.0
