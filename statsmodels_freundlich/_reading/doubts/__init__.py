"""Check a recipe against the cells. A doubt is data, and all its words are in `texts`."""
