"""Repeat Boesten's simulations, and compare them with his published figures."""

import argparse

from .._display.text import wrapped
from .._output.text_tables import plain_table
from .._simulation.monte_carlo import monte_carlo
from .._simulation.paper import paper_experiments
from .._simulation.validation import TOLERANCE, compare_with_paper, typical_ratios
from .flags import BOESTENS_DRAWS


def run(options: argparse.Namespace) -> None:
    draws = options.isotherms
    study = monte_carlo(paper_experiments(), draws, options.seed, options.n_jobs, cases="all")
    typical = typical_ratios(study).map("{:.3f}".format)
    typical.index = [f"{case}, {'KF' if name == 'kf' else 'N'}" for case, name in typical.index]
    typical.columns = ["2.5 %", "median", "97.5 %", "coverage"]
    figures = compare_with_paper(study, draws, options.seed).set_index("figure")
    agrees = figures.pop("agrees")
    figures["verdict"] = agrees.map({True: "agrees", False: "DIFFERS"})
    closing = [
        f"{(~agrees).sum()} of {len(agrees)} figures differ. Boesten's figures are rounded, so one "
        f"agrees if it is within {TOLERANCE:.0%} of the published value (for a ratio, of its "
        "distance from 1)."
    ]
    if draws < BOESTENS_DRAWS:
        closing.append(
            "With fewer isotherms than Boesten used, the extremes lie further out by chance."
        )
    print(
        f"Boesten's study, repeated with {draws:,} isotherms per system, seed {options.seed}.",
        "Estimated CV over true CV, and coverage of 95 % intervals (medians over the systems):",
        plain_table(typical),
        plain_table(
            figures.rename(columns={"found": "this run"}), ["published", "this run", "verdict"]
        ),
        wrapped(closing, 0),
        sep="\n\n",
    )
