"""Carry the stated uncertainties of the set-up into each derivative's std, and keep what each adds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..identification.aerodynamics import AerodynamicModel, Stated
from ..identification.derivatives import PLACES
from ..identification.flutter import fit_aerodynamics
from .findings import Findings, Group
from .flutter.table import collect_points
from .results import Derivative


def add_budgets(findings: Findings, group: Group[Any], densities: Sequence[float], is_forced: bool) -> None:
    """For a flutter speed they are kept too, at the highest wind and the mean frequency."""
    rows, model, stated = [row for step in findings.steps for row in step], group.case.model, group.uncertainty
    if not rows or stated == type(stated)():
        return

    def at(wind: float, omega: float) -> Stated:
        values = {
            "mass": model.mass,
            "inertia": model.inertia,
            "width": model.width,
            "density": np.mean(densities),
            "wind": wind,
        }
        shares = {name: getattr(stated, name).share_of(value) for name, value in values.items()} | {
            "delay": omega * stated.delay
        }
        return Stated({name: float(share) for name, share in shares.items() if share}, is_forced)

    def omega_of(row: Derivative) -> float:
        return 2 * np.pi * row.wind / (row.reduced_velocity * model.width)

    air = findings.air or fit_aerodynamics(collect_points(rows), "rational")
    findings.steps = [[_budgeted(row, at(row.wind, omega_of(row)), air) for row in step] for step in findings.steps]
    findings.stated = at(max(row.wind for row in rows), float(np.mean([omega_of(row) for row in rows])))


def for_the_model_itself(air: AerodynamicModel, stated: Stated) -> AerodynamicModel:
    """An error in a mass, the width, the density or a delay goes into the derivatives and out again, and so cancels."""
    return replace(air, stated=Stated({name: share * (name == "wind") for name, share in stated.shares.items()}))


def _budgeted(row: Derivative, stated: Stated, air: AerodynamicModel) -> Derivative:
    (load, motion, order), k = PLACES[row.name], 2 * np.pi / row.reduced_velocity
    errors = {name: error[load, motion] / k**2 for name, error in stated.errors(air.transfer, k).items()}
    budget = {"scatter": row.std} | {
        name: float(abs(error.imag if order else error.real)) for name, error in errors.items()
    }
    return row.model_copy(update={"budget": budget, "std": float(np.linalg.norm([*budget.values()]))})
