"""The conventions in which flutter derivatives are published. Each is a renaming and a factor."""

from collections.abc import Callable, Mapping
from math import pi

from ..common.errors import InputError, suggest
from .derivatives import NAMES

# Takes a `scanlan` name and U/(fB). Gives that derivative's name, and the factor that turns it into its own.
Rule = Callable[[str, float], tuple[str, float] | None]

_FLIPPED = {"H2", "H3", "H5", "H6", "A1", "A4", "P5", "P6"}
_STAROSSEK = {
    "H4": ("c_hh_re", 2 / pi),
    "H1": ("c_hh_im", 2 / pi),
    "H3": ("c_ha_re", 4 / pi),
    "H2": ("c_ha_im", 4 / pi),
    "A4": ("c_ah_re", 4 / pi),
    "A1": ("c_ah_im", 4 / pi),
    "A3": ("c_aa_re", 8 / pi),
    "A2": ("c_aa_im", 8 / pi),
}
_POLIMI_DRAG = {"P1": "p5", "P4": "p6", "P5": "p1", "P6": "p4"}


def _heave_up(name: str, _: float) -> tuple[str, float]:
    return name, -1.0 if name in _FLIPPED else 1.0


def _polimi(name: str, reduced_velocity: float) -> tuple[str, float]:
    v = reduced_velocity / (2 * pi)
    scale = {"1": -v, "2": -v, "3": v**2, "4": pi / 2, "5": -v, "6": pi / 2}[name[1]]
    return _POLIMI_DRAG.get(name, name.lower()), _heave_up(name, v)[1] / scale


CONVENTIONS: dict[str, Rule] = {
    "scanlan": lambda name, _: (name, 1.0),
    "scanlan-up": _heave_up,
    "scanlan-1971": lambda name, _: (name, 0.5),
    "starossek": lambda name, _: _STAROSSEK.get(name),
    "polimi": _polimi,
}


def rule_for(convention: str) -> Rule:
    if convention not in CONVENTIONS:
        raise InputError(f"There is no convention '{convention}'. {suggest(convention, CONVENTIONS)}")
    return CONVENTIONS[convention]


def convert_derivatives(
    values: Mapping[str, float], reduced_velocity: float, source: str, target: str
) -> dict[str, float]:
    """Convert flutter derivatives at one reduced velocity from one convention into another.

    Args:
        values: The derivatives by their names in the source convention, such as "H1", "h1" or "c_hh_im".
        reduced_velocity: U/(fB), on which Polimi's factors depend.
        source: "scanlan", "scanlan-up", "scanlan-1971", "starossek" or "polimi".
        target: One of the same.

    Returns:
        The derivatives by their names in the target convention. Those that it lacks are left out.

    Raises:
        InputError: If a convention or a name is unknown, or the reduced velocity is not above 0.

    Example:
        >>> convert_derivatives({"H1": -2.9, "H2": -1.4}, 5.0, source="scanlan", target="scanlan-up")
        {'H1': -2.9, 'H2': 1.4}
    """
    if not reduced_velocity > 0:
        raise InputError(f"The reduced velocity is {reduced_velocity}. Give U/(fB), above 0.")
    read, write = rule_for(source), rule_for(target)
    known = {form[0]: (name, form[1]) for name in NAMES if (form := read(name, reduced_velocity))}
    converted = {}
    for given, value in values.items():
        if given not in known:
            raise InputError(f"'{given}' is no derivative in the convention '{source}'. {suggest(given, known)}")
        name, factor = known[given]
        if form := write(name, reduced_velocity):
            converted[form[0]] = value / factor * form[1]
    return converted
