"""Draft a recipe from the cells. A run that is given a recipe never comes here."""
