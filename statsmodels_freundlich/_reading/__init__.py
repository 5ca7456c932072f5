"""Read the tubes from a file as a lab saved it."""
