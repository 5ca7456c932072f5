"""What limits a fit, as data, and the one place where that is put into words."""
