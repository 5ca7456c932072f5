"""The page in the browser. It edits a recipe and shows sections, and has no statistics."""
