"""What people read about an analysis, as one list of sections."""
