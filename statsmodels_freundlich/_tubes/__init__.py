"""From tubes to points: validation, exclusion and grouping."""
