"""What is said of a fit whose parameters are at 0 or infinity, where the curve is a simpler one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .._forms import Form
from .._messages import joined
from .._typing import Floats
from .finding import Finding

# By what the curve becomes. A word with a capital letter is the name of a simpler form.
_MEANINGS = {
    "no sorption": "nothing is sorbed",
    "the same ce at every level": "ce is the same at every level",
    "the same uptake at every level": "the sorbent takes up the same amount at every level",
    "the same release at every level": "the sorbent releases the same amount at every level",
    "release at every level": "the sorbent releases solute at every level",
    "no native solute": "there is no native solute",
    "nearly saturated": "the sorbent is nearly saturated at every level",
    "unsuited to these data": "this form does not suit these data",
    "linear": "the isotherm is a straight line",
}


def explain_limit(form: Form, about: str, equation: str = "", values: Floats | float = 0.0) -> str:
    """A whole sentence, which ends with the simpler curve if its `equation` is given."""
    condition, _, becomes = about.partition(": ")
    if becomes[:1].isupper():
        meaning = f"the curve has the {becomes} form"
    else:
        meaning = _MEANINGS.get(becomes, f"the curve is {becomes}")
    conditions = joined(_with_symbols(condition, form).split(", "))
    sentence = f"The best {form.title} fit has {conditions}, which means that {meaning}"
    if not equation:
        return f"{sentence}."
    coefficients = [f"{each:.4g}" for each in np.atleast_1d(values)]
    curve = _with_symbols(equation.format(*coefficients), form)
    return f"{sentence}: {curve}."


def _with_symbols(text: str, form: Form) -> str:
    symbols = {each.name: each.symbol for each in form.reported(True)}
    symbols |= {"inf": "infinity", "c": "ce"}
    return re.sub(r"\b[a-z]\w*", lambda word: symbols.get(word[0], word[0]), text)


def explained_limits(findings: Iterable[Finding], form: Form) -> defaultdict[int, list[str]]:
    """For each isotherm, a sentence on each limit that it is at."""
    sentences = defaultdict(list)
    for finding in findings:
        if finding.kind != "limit":
            continue
        for isotherm, values in zip(finding.isotherms, finding.values, strict=True):
            sentences[isotherm].append(explain_limit(form, finding.about, finding.equation, values))
    return sentences
