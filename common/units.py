"""The one table of units, for files' headings and for the quantities that people type."""

import math
import re
import unicodedata
from functools import cache, lru_cache

from .errors import suggest

_LENGTH = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "km": 1e3, "in": 0.0254, "ft": 0.3048}
_FORCE = {
    "N": 1.0,
    "kN": 1e3,
    "mN": 1e-3,
    "MN": 1e6,
    "daN": 10.0,
    "kgf": 9.80665,
    "gf": 9.80665e-3,
    "lbf": 4.4482216152605,
}
_MASS = {"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": 0.45359237}
_ANGLE = {"rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180}
_TIME = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}


def _product(first: dict[str, float], form: str, second: dict[str, float], power: int) -> dict[str, float]:
    return {form.format(a, b): first[a] * second[b] ** power for a in first for b in second}


_INERTIA = _product(_MASS, "{} {}²", _LENGTH, 2)
# By dimension. The first unit of each is the one that a bare number has, and the others' factors lead to it.
UNITS: dict[str, dict[str, float]] = {
    "length": _LENGTH,
    "angle": _ANGLE,
    "time": _TIME,
    "frequency": {"Hz": 1.0, "kHz": 1e3, "1/s": 1.0, "S/s": 1.0, "kS/s": 1e3, "rad/s": 0.5 / math.pi},
    "speed": {
        "m/s": 1.0,
        "m s-1": 1.0,
        "km/h": 1 / 3.6,
        "kph": 1 / 3.6,
        "mph": 0.44704,
        "kn": 1852 / 3600,
        "ft/s": 0.3048,
    },
    "acceleration": _product(_LENGTH, "{}/{}²", {"s": 1.0}, -2) | {"g": 9.80665, "mg": 9.80665e-3},
    "angular acceleration": _product(_ANGLE, "{}/{}²", {"s": 1.0}, -2),
    "rotation": {"rpm": 1.0, "1/min": 1.0},
    "mass": _MASS,
    "inertia": _INERTIA,
    "mass per length": _product(_MASS, "{}/{}", _LENGTH, -1),
    "inertia per length": _product(_INERTIA, "{}/{}", {"m": 1.0}, -1),
    "force": _FORCE,
    "moment": _product(_FORCE, "{} {}", _LENGTH, 1)
    | _product({"ft": 0.3048, "in": 0.0254}, "{} {}", {"lbf": _FORCE["lbf"]}, 1),
    "pressure": {
        "Pa": 1.0,
        "N/m²": 1.0,
        "hPa": 100.0,
        "kPa": 1e3,
        "mbar": 100.0,
        "bar": 1e5,
        "psi": 6894.757,
        "mmH2O": 9.80665,
        "inH2O": 249.089,
        "mmHg": 133.322,
    },
    "density": _product(_MASS, "{}/{}³", _LENGTH, -3),
    "volume": {"m³": 1.0, "cm³": 1e-6, "mm³": 1e-9, "ml": 1e-6},
    "temperature": {"°C": 1.0, "C": 1.0, "K": 1.0},
    "voltage": {"V": 1.0, "mV": 1e-3},
    "current": {"A": 1.0, "mA": 1e-3},
    "resistance": {"Ω": 1.0, "ohm": 1.0, "kΩ": 1e3, "kohm": 1e3},
    "bridge ratio": {"V/V": 1.0, "mV/V": 1e-3},
    "count": {"count": 1.0},
    "ratio": {"": 1.0, "%": 0.01},
}
# Other ways to write a unit, or a part of one.
SPELLINGS = {
    "milli": "m",
    "centi": "c",
    "kilo": "k",
    "microns?": "µm",
    "micro|^u(?=[ms]$)": "µ",
    "met(er|re)s?": "m",
    "inch(es)?": "in",
    "feet": "ft",
    "sec(ond)?s?": "s",
    "minutes?": "min",
    "radians?": "rad",
    "degrees?|degs|°": "deg",
    "newtons?": "N",
    "grams?": "g",
    "volts?": "V",
    "counts": "count",
    "knots?": "kn",
}
ZERO_CELSIUS = 273.15  # K


@lru_cache(maxsize=4096)
def factor(dimension: str, unit: str) -> float | None:
    """What turns a value in this unit into the dimension's own. None if it is no unit of that dimension.

    The letters' case counts only where it tells two units apart, as in mN and MN.
    """
    known, plain = _by_plain_name(dimension), _plain(unit)
    alike = {size for name, size in known.items() if name.casefold() == plain.casefold()}
    return known.get(plain, alike.pop() if len(alike) == 1 else None)


def dimensions_of(unit: str) -> list[str]:
    return [dimension for dimension in UNITS if factor(dimension, unit)]


def own_unit(dimension: str) -> str:
    return next(iter(UNITS[dimension]))


def split_quantity(text: str) -> tuple[float, str]:
    """'20 mm' gives 20 and 'mm'."""
    match = re.fullmatch(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) ?(.*)", " ".join(text.replace("−", "-").split()))
    if not match or match[2].startswith((",", ".")):
        raise ValueError(f"'{text[:40]}' is no number with a unit. Write it like \"2.5 mm\", with a point.")
    return float(match[1]), match[2]


def parse_quantity(text: str, dimension: str) -> float:
    """A number with an optional unit, in the dimension's own unit."""
    number, unit = split_quantity(text)
    if unit and not factor(dimension, unit):
        raise ValueError(f"'{unit[:40]}' is no unit of {dimension}. {suggest(unit, list(UNITS[dimension])[:10])}")
    if dimension == "temperature" and unit.upper() == "K":
        return number - ZERO_CELSIUS
    return number * (factor(dimension, unit) or 1.0)


@cache
def _by_plain_name(dimension: str) -> dict[str, float]:
    return {_plain(unit): size for unit, size in UNITS[dimension].items()}


@lru_cache(maxsize=4096)
def _plain(unit: str) -> str:
    unit = unit.strip().replace("º", "°")
    for spelling, short in SPELLINGS.items():
        unit = re.sub(spelling, short, unit, flags=re.IGNORECASE)
    return re.sub(r"[\s*·⋅._^−-]", "", unicodedata.normalize("NFKC", unit))
