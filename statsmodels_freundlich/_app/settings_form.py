"""The settings of the fit that are folded away."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._display.text import capitalised
from .._study.settings import METHOD_NAMES


class Setting(NamedTuple):
    """A menu, or a box to type in if it has no options. The value "" stands for the default."""

    key: str
    title: str
    options: Sequence[tuple[str, str]] = ()
    hint: str = ""


def in_a_menu(key: str, fit: Mapping[str, Any]) -> str:
    """A setting as its menu writes it. A recipe may spell it in other ways."""
    given = fit.get(key, "")
    if key == "pool":
        return "true" if given is True else given or ""
    if isinstance(given, bool):
        return "yes" if given else "no"
    choice = str(given).lower().replace("-", " ")
    return "" if choice == "auto" and key != "method" else choice


def folded_settings(
    columns: Sequence[str], has_across: bool, has_temperature: bool
) -> list[Setting]:
    """`columns` are those of the file that describe the isotherms."""
    methods = [(name, capitalised(title)) for name, title in METHOD_NAMES.items()]
    pooled_by = [(name, f"Within each value of {name}") for name in columns]
    settings = [
        Setting("method", "Method", methods),
        Setting("gamma_i", "Known CV of ci", hint="such as 1%; else it is estimated"),
        Setting("gamma_e", "Known CV of ce", hint="such as 5%; else it is estimated"),
        Setting("c_ref", "Reference concentration", hint="1, in the unit of ce"),
        Setting("pool", "Pool the CVs", [("", "No"), ("true", "Over all isotherms"), *pooled_by]),
        Setting(
            "native",
            "The sorbent holds solute",
            [("", "Yes, if the blanks release it"), ("yes", "Yes"), ("no", "No")],
        ),
        Setting(
            "cov_type",
            "Errors come from",
            [
                ("", "What suits the data"),
                ("a priori", "The CVs"),
                ("a posteriori", "The scatter of the points"),
                ("scaled", "The CVs, scaled to the scatter"),
            ],
        ),
        Setting("alpha", "Intervals leave out", hint="0.05, for 95 % intervals"),
        Setting("axes", "Axes", [("", "Automatic"), ("log", "Logarithmic"), ("linear", "Linear")]),
    ]
    if has_across or has_temperature:
        settings.append(Setting("between_sd", "SD between isotherms", hint="if it is known"))
    if has_temperature:
        settings.append(Setting("molar_mass", "Molar mass (g/mol)", hint="for ΔG and ΔS"))
    return settings
