"""Name the likely slip where a set-up or a result cannot be."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...config.rig import Section
from ...identification.motion import Places, fit_motion
from ...storage.tables import Table
from ..results import Derivative

MAX_LEFTOVER = 0.05  # of the position sensors' own motion
LEAST_MOTION = 2e-4  # m; with less, what is left over is their noise
DEAD = 0.05  # of the motion of a sensor at the same x
OPPOSED = -0.7  # the correlation of two sensors at the same x; roll alone never makes that
NOT_RIGID = "The position sensors do not move as one rigid body. Check their gains, signs and places."
MOST_MASS_RATIO = 8000  # m/(ρB²); a deck has 20 to 200, and a cable 2000
GYRATION = 0.05, 5.0  # the radius of gyration over the width; a deck's is near 0.3, and a rig's arms add to it
# The power of K that makes each derivative a slope per rad, and six times or more what a flat plate has.
LARGEST_SLOPES = {"H1": (1, 40), "H2": (1, 40), "H3": (2, 40), "A1": (1, 12), "A2": (1, 12), "A3": (2, 12)}
HIGHEST_K = 3.0  # above it, the air's mass counts for more than its slopes


def rigid_body_warnings(table: Table, names: Sequence[str], positions: Floats, places: Places) -> Iterator[str]:
    """A sensor that is plainly dead or reversed is an error, since it spoils both motions."""
    sizes = positions.std(axis=1)
    for a, b in (pair for pair in combinations(range(len(names)), 2) if places[pair[0]][0] == places[pair[1]][0]):
        weak, strong = sorted((a, b), key=sizes.__getitem__)
        if sizes[strong] > LEAST_MOTION and sizes[weak] < DEAD * sizes[strong]:
            raise InputError(
                f"{table.path}: '{names[weak]}' hardly moves, while '{names[strong]}' at the same x does. "
                "Correct its scale, or take its [[sensor]] out."
            )
        if sizes[weak] > LEAST_MOTION and np.corrcoef(positions[a], positions[b])[0, 1] < OPPOSED:
            raise InputError(
                f"{table.path}: '{names[a]}' and '{names[b]}' lie at the same x, and move against each other. "
                "Give the one that is reversed a negative scale, or correct its x."
            )
    if not is_rigid(positions, fit_motion(positions, places).leftover):
        yield NOT_RIGID


def is_rigid(positions: Floats, leftover: Floats) -> bool:
    motion = positions.std(axis=1).max()
    return bool(motion <= LEAST_MOTION or leftover.std() <= MAX_LEFTOVER * motion)


def model_warnings(model: Section, density: float) -> Iterator[str]:
    if model.mass and (ratio := model.mass / model.span / (density * model.width**2)) > MOST_MASS_RATIO:
        yield f'Its mass ratio m/(ρB²) is {ratio:.0f}. If the mass is in grams, write mass = "{model.mass:g} g".'
    elif model.mass and model.inertia:
        radius = np.sqrt(model.inertia / model.mass) / model.width
        if not GYRATION[0] < radius < GYRATION[1]:
            yield f"Its radius of gyration is {radius:.2g} widths. Check the units of the width, mass and inertia."


def oversized(rows: Sequence[Derivative]) -> list[str]:
    """The derivatives, in `scanlan`, that are far larger than any section's over most of their range."""
    names = []
    for name, (power, largest) in LARGEST_SLOPES.items():
        own = [(2 * np.pi / row.reduced_velocity, row) for row in rows if row.name == name and row.reduced_velocity]
        own = [pair for pair in own if pair[0] < HIGHEST_K] or own
        if own and np.median([k**power * (abs(row.value) - 2 * row.std) for k, row in own]) > largest:
            names.append(name)
    return names


def derivative_warnings(rows: Sequence[Derivative]) -> Iterator[str]:
    if names := oversized(rows):
        slip = "the mass or the inertia is too large, or the width too small"
        if set(names) <= {"A1"}:
            slip = "the pitch is in degrees and is read as radians, or heave and pitch are swapped"
        elif set(names) <= {"H2", "H3"}:
            slip = "the heave or the sensors' places are in mm, or heave and pitch are swapped"
        yield f"No section has {' and '.join(names)} as large as these. Check whether {slip}."
