"""Write a workbook to fill in."""

import argparse
import os
from pathlib import Path

from .._output.files import write_whole
from .._output.template import template_bytes
from ..exceptions import FileError
from .console import tell


def run(options: argparse.Namespace) -> None:
    path = options.file or options.out or Path("tubes.xlsx")
    if path.suffix.lower() != ".xlsx":
        raise FileError(f"The template is a workbook, so {path} must end in .xlsx.")
    if os.path.lexists(path):
        raise FileError(f"{path} exists, and may be filled in. Choose another name, or remove it.")
    write_whole({path: template_bytes()})
    tell(f"Wrote {path}. Fill it in, and run: freundlich fit {path} --out report.html")
