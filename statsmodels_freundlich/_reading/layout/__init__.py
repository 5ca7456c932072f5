"""From a grid of cells to its layout: which rows are tubes, and which column is what."""
