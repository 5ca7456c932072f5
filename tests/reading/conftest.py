import shlex

import pytest

from statsmodels_freundlich import FileError, fit_isotherms
from statsmodels_freundlich._cli.file_input import read_file
from statsmodels_freundlich._cli.main import build_parser


class Attempt:
    """What `freundlich fit` makes of a file: its tubes, or else its question."""

    def __init__(self, arguments):
        options = build_parser().parse_args(arguments)
        options.arguments = arguments
        try:
            self.tubes = read_file(options)
            self.said = "\n".join(self.tubes.attrs["warnings"])
        except FileError as error:
            self.tubes, self.said = None, str(error)

    @property
    def fits(self):
        assert self.tubes is not None, self.said
        return fit_isotherms(self.tubes, self.tubes.attrs["by"], **self.tubes.attrs["options"])

    def as_proposed(self, *answers):
        """Run the command that ends the question, with `answers` in place of its question marks."""
        program, *arguments = shlex.split(self.said.splitlines()[-1])
        assert program == "freundlich"
        values = iter(answers)
        return Attempt([a.replace("?", next(values)) if "?" in a else a for a in arguments])


@pytest.fixture
def attempt(quiet):
    return lambda path, flags="": Attempt(["fit", str(path), *shlex.split(flags)])


@pytest.fixture
def sheet(attempt, tmp_path):
    def run(header, rows, flags=""):
        cells = ([f"{v:.6g}" if isinstance(v, float) else str(v) for v in row] for row in rows)
        (path := tmp_path / "tubes.csv").write_text(
            "\n".join([header, *map(",".join, cells)]), "utf-8"
        )
        return attempt(path, flags)

    return run
