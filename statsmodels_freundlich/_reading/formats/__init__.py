"""From the bytes of a file to grids of cells.

The limits are 100 MB, packed or unpacked, 10,000 sheets and 16,384 columns; and over all sheets,
2 million rows that hold anything, with 10 million filled cells and 20 million in all.
"""
