"""The forms of isotherm. `form` says what one consists of, and `definition` how to add one."""

from __future__ import annotations

import copyreg

from .definition import define_form
from .form import (
    EXPONENT_CAP,
    SLOPE_EPC0,
    Axis,
    Curve,
    Form,
    Limit,
    Linearised,
    Parameter,
    Place,
)
from .redlich_peterson import REDLICH_PETERSON
from .toth import TOTH
from .usual_forms import FREUNDLICH, LANGMUIR, LINEAR, SIPS, TEMKIN

__all__ = [
    "EXPONENT_CAP",
    "FORMS",
    "SLOPE_EPC0",
    "Axis",
    "Curve",
    "Form",
    "Limit",
    "Linearised",
    "Parameter",
    "Place",
    "define_form",
]

#: By name, in the order of `_form_names.FORM_NAMES`.
FORMS = {
    form.name: form for form in (LINEAR, FREUNDLICH, LANGMUIR, SIPS, TEMKIN, REDLICH_PETERSON, TOTH)
}


def _named(name: str) -> Form:
    return FORMS[name]


copyreg.pickle(Form, lambda form: (_named, (form.name,)))  # its functions do not pickle
