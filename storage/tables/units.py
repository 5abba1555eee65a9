"""The ways in which a heading joins a unit to a name."""

import re

from ...common import units

# Of the columns that windrig reads by name.
DIMENSIONS = {
    **dict.fromkeys(("x", "y", "z", "heave", "sway"), "length"),
    **dict.fromkeys(("pitch", "angle"), "angle"),
    **dict.fromkeys(("lift", "drag"), "force"),
    **{name: name for name in ("time", "moment", "speed", "mass", "frequency")},
}
NO_UNIT = ("", "-", "1", "–")


def factor(quantity: str, unit: str) -> float | None:
    """To SI. None if it is no unit of that quantity."""
    return 1.0 if unit in NO_UNIT else units.factor(DIMENSIONS[quantity], unit)


def is_unit(cell: str) -> bool:
    """One letter alone is more often a name, as in 't', 'h' and 'a'."""
    is_a_letter = cell.casefold() in ("t", "h", "a", "c", "k", "g")
    is_known = cell in (*NO_UNIT[:2], "hh:mm:ss") or (len(cell) < 30 and not is_a_letter and units.dimensions_of(cell))
    return bool(is_known or re.fullmatch(r"[\[(].*[\])]", cell))


def split_heading(heading: str) -> tuple[str, str]:
    """'heave [mm]', 'heave (mm)', 'heave in mm', 'heave/mm' and 'heave_mm' all give the name and the unit."""
    heading = " ".join(heading[:500].split())
    if (match := re.fullmatch(r"(.*?[^/ ]) ?(?:\[(.*)\]|\((.*)\))", heading)) and (
        match[2] is not None or is_unit(match[3]) or len(match[3]) < 6
    ):
        return match[1], (match[2] or match[3] or "").strip()
    match = re.fullmatch(r"(\w+?)(?: in | ?/ ?|_| )(.+)", heading)
    quantity = match and {"t": "time"}.get(match[1].lower(), match[1].lower())
    if match and quantity in DIMENSIONS and match[2] not in NO_UNIT and factor(quantity, match[2]):
        return match[1], match[2]
    return heading, ""
