"""Check a recipe against the cells. A doubt is data, and only `wording` puts it in words."""
