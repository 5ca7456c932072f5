"""What is said of an isotherm that has no fit."""

from __future__ import annotations

from .._messages import option
from .finding import Failure
from .phrases import both_gammas, native_option

_SWAPPED = "Check whether ci and ce are swapped, or are in different units."


def describe_failure(failure: int) -> str:
    """The cause in the first sentence, and then the remedy."""
    descriptions = {
        Failure.NOTHING_SORBED: f"No tube has a ce below its ci, so nothing was sorbed. {_SWAPPED}",
        Failure.TOO_FEW_POINTS: (
            "There are fewer than two usable points. A line needs at least two concentrations or "
            "doses."
        ),
        Failure.EQUAL_CE: (
            "All ce are equal, so the shape of the isotherm cannot be found. Use a range of "
            "concentrations or doses."
        ),
        Failure.ONE_SET: (
            "All usable tubes are replicates of one level and dose, so N cannot be found. Add "
            "more concentrations, or check the level labels."
        ),
        Failure.NO_A_PRIORI: (
            "The a priori and the scaled covariance need the size of the measurement errors, and "
            f"these data do not give it. Give {both_gammas()}, or add replicates and the nominal "
            "concentrations; both ways need mass and volume. Or take the errors from the scatter "
            f"of the points, with {option('cov_type', 'a posteriori')}."
        ),
        Failure.BAD_WEIGHTS: (
            f"The weights are not finite and positive. Give a positive {both_gammas()}, and check "
            "the size of the numbers."
        ),
        Failure.NO_LABEL: "These tubes have no isotherm label. Label them, or remove them.",
        Failure.BAD_VALUE: "A tube has an impossible value.",
        Failure.TOO_FEW_FOR_FORM: (
            "There are fewer different points than this form has parameters. Add concentrations "
            "or doses, or choose a simpler form."
        ),
        Failure.NO_CURVE: (
            "No curve of this form was found that can describe every point. Check the numbers and "
            "their units, or choose another form."
        ),
        Failure.UNDETERMINED: (
            "Many curves of this form fit equally well. Widen the range of concentrations, or "
            "choose a simpler form."
        ),
        Failure.ONLY_RELEASE: (
            f"No point has a ce below its ci, so nothing was sorbed. {_SWAPPED} If the sorbent "
            f"releases solute, give {native_option(True)}."
        ),
        Failure.RELEASING_LEVEL: (
            "A level has a negative X, and without mass and volume its replicates cannot be "
            f"averaged. Leave out {option('level')}, or give mass and volume."
        ),
        Failure.ONLY_CONTROLS: (
            "This label has only controls without sorbent. They serve the isotherms that have no "
            "controls of their own."
        ),
    }
    return descriptions[Failure(failure)]
