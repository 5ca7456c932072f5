"""From layouts to the frame of tubes. Nothing is decided here."""
