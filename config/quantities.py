"""The model's motions and loads, and the units in which people see them."""

import json
from math import degrees
from typing import Literal, NamedTuple

Motion = Literal["heave", "pitch", "sway"]
Load = Literal["lift", "moment", "drag"]


class Units(NamedTuple):
    si: str
    shown: str
    shown_per_si: float = 1.0


QUANTITIES = {
    "heave": Units("m", "mm", 1e3),
    "pitch": Units("rad", "°", degrees(1)),
    "sway": Units("m", "mm", 1e3),
    "lift": Units("N", "N"),
    "moment": Units("N m", "N m"),
    "drag": Units("N", "N"),
}


def shown(quantity: str, value: float, digits: int = 4) -> str:
    _, unit, factor = QUANTITIES[quantity]
    return f"{factor * value:.{digits}g} {unit}".replace(" °", "°")


def case_name(configuration: str | None, flow: str | None, angle: float | None) -> str:
    """Such as 'erection, smooth, +3°'."""
    turned = round(degrees(angle or 0), 2)
    return ", ".join(
        filter(None, (configuration, flow, None if angle is None else f"{turned:+g}°" if turned else "0°"))
    )


def case_key(configuration: str | None, flow: str | None, angle: float) -> str:
    """The same text for the same case. No angle is set more finely than to a hundredth of a degree."""
    return json.dumps([configuration, flow, round(degrees(angle), 2) + 0.0])
