"""Numbers, units and the plain blocks from which everything that people read is made."""
