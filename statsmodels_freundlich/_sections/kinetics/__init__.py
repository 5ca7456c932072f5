"""The sections of a study of uptake over time."""

from .answer import series_section
from .document import kinetics_document, python_lines
from .figures import main_figure

__all__ = ["kinetics_document", "main_figure", "python_lines", "series_section"]
