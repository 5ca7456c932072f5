"""Numbers, rounded for people to read."""

from __future__ import annotations

import math


def percent(fraction: float) -> str:
    if math.isnan(fraction):
        return "-"
    return f"{rounded(100 * fraction, 3)} %"


def number(value: float, digits: int = 5) -> str:
    if value == 0:
        return "0"
    return "-" if math.isnan(value) else f"{value:#.{digits}g}".rstrip(".")


def rounded(value: float, digits: int = 4) -> str:
    """To so many significant digits, without an exponent at any usual size."""
    if math.isnan(value):
        return "-"
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{min(digits, 3)}g}"
    value = float(f"{value:.{digits}g}")
    places = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    return f"{value:.{places}f}"


def decimals(value: float, places: int = 3) -> str:
    return "-" if math.isnan(value) else f"{value:.{places}f}"


def confidence(alpha: float) -> str:
    """Give "95 %" for an alpha of 0.05."""
    return f"{100 * (1 - alpha):g} %"
