"""The ways in which a heading joins a unit to a name."""

import re

from ...common import units

# Of the columns that windrig reads by name.
DIMENSIONS = {
    **dict.fromkeys(("x", "y", "z", "heave", "sway", "position"), "length"),
    **dict.fromkeys(("pitch", "angle"), "angle"),
    **dict.fromkeys(("lift", "drag"), "force"),
    **dict.fromkeys(("pressure", "dynamic_pressure"), "pressure"),
    **{name: name for name in ("time", "moment", "speed", "mass", "frequency")},
}
NO_UNIT = ("", "-", "1", "–")
JOINT = r" in |, ?| ?/ ?|_| "  # between a name and a unit that has no brackets
# At the end of a name that windrig does not know, these are more often a word or an index, as in 'laser_in'.
DOUBTFUL = "in", "h", "t", "g", "n"


def factor(quantity: str, unit: str) -> float | None:
    """To SI. None if it is no unit of that quantity."""
    return 1.0 if unit in NO_UNIT else units.factor(DIMENSIONS[quantity], unit)


def is_unit(cell: str) -> bool:
    """One letter alone is more often a name, as in 't', 'h' and 'a'."""
    is_a_letter = cell.casefold() in ("t", "h", "a", "c", "k", "g")
    is_known = cell in (*NO_UNIT[:2], "hh:mm:ss") or (len(cell) < 30 and not is_a_letter and units.dimensions_of(cell))
    return bool(is_known or re.fullmatch(r"[\[(].*[\])]", cell))


def split_heading(heading: str) -> tuple[str, str]:
    """'heave [mm]', 'heave (mm)', 'heave in mm', 'heave/mm' and 'heave_mm' all give the name and the unit.

    What is in brackets but can be no unit stays in the name, as in OpenFOAM's 'Cl(f)'.
    """
    heading = " ".join(heading[:500].split())
    if match := re.fullmatch(r"(.*?[^/ ])( ?)(?:\[(.*)\]|\((.*)\))", heading):
        name, space, square, round_ = match.groups()
        if square is not None or is_unit(round_) or name.lower() in DIMENSIONS or (space and len(round_) < 6):
            return name, (square or round_ or "").strip()
    match = re.fullmatch(rf"(\w+?)(?:{JOINT})(.+)", heading)
    quantity = match and {"t": "time"}.get(match[1].lower(), match[1].lower())
    if match and quantity in DIMENSIONS and match[2] not in NO_UNIT and factor(quantity, match[2]):
        return match[1], match[2]
    return heading, ""


def unit_in_name(name: str, quantity: str) -> str:
    """The unit of that quantity that a name such as 'alpha_deg' or 'Time (ms) - Plot 0' holds, if any."""
    bracketed = re.findall(r"[\[(]([^\])]+)[\])]", name)
    endings = (name[joint.end() :] for joint in re.finditer(JOINT, name))
    candidates = (*bracketed, *(ending for ending in endings if ending not in DOUBTFUL))
    return next((unit for unit in candidates if unit not in NO_UNIT and factor(quantity, unit)), "")
