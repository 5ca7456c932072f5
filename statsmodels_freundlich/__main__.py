"""Lets ``python -m statsmodels_freundlich`` stand for ``freundlich``."""

import sys

from ._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
