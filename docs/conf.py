"""Settings of the manual's site, which `make docs` builds."""

from statsmodels_freundlich import __version__

project = "statsmodels-freundlich"
author = "The statsmodels-freundlich developers"
copyright = author
release = __version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]

# The source is the project's folder, so that a link works both on the site and in a clone.
root_doc = "docs/index"
include_patterns = ["README.md", "docs/**", "notebooks/*.ipynb"]
exclude_patterns = ["docs/templates"]
templates_path = ["templates"]

myst_heading_anchors = 3
# The notebooks are shown with their stored outputs. CI runs them in a step of its own.
nb_execution_mode = "off"

default_role = "py:obj"
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "furo"
html_title = project
html_show_sourcelink = False


def setup(app):
    """Show the manual's CSV examples as plain text, since Pygments has no lexer for them."""
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)
