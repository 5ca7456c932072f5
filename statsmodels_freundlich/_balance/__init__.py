"""The balance fit: points in, estimates out, for many isotherms at once."""
