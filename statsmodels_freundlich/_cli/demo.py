"""Fit a simulated example."""

import argparse

from .._example import example_tubes
from ..model import FreundlichWLS


def run(options: argparse.Namespace) -> None:
    tubes = example_tubes().drop(columns=["soil", "oc"])
    model = FreundlichWLS.from_formula(
        "log_X ~ log_ce", tubes, mass="mass", volume="volume", nominal="nominal"
    )
    print("Simulated tubes (mg/L, kg, L), from KF = 3, N = 0.8, gamma_i = 1 %, gamma_e = 5 %:\n")
    print(tubes.to_string(index=False), model.fit().summary(), sep="\n\n")
