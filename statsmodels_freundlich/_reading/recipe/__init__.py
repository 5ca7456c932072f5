"""The recipe: a plain description of what a file means, its TOML, and applying it.

Nothing here guesses, and nothing here imports the guessing.
"""
