"""Uptake over time: rows of a table → series → fitted forms → a table and its warnings."""
