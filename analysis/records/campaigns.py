"""The records of a campaign file: which files they are, and which of their columns hold what."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...config.campaign import Campaign, Mapped, Record
from ...config.quantities import QUANTITIES
from ...config.validation import validate
from ...identification.motion import fit_motion
from ...storage.tables import Column, Table

LARGEST_PITCH = 0.8  # rad
DECIMAL = r"\d+(?:[.,p]\d+)?"
# What each key matches in a file's name. An angle's sign may be spelt m or p, since + and - are awkward there.
KEY_PATTERNS = {"wind": DECIMAL, "angle": f"[-+−mp]?{DECIMAL}", "configuration": "[^/]+?", "flow": "[^/]+?"}
WILDCARD = re.compile(r"(\{(?:wind|angle|configuration|flow)\}|\*|\?)")


def expand_records(campaign: Campaign, folder: Path) -> Iterator[Record]:
    """Each with one file, and with the keys that its name holds.

    A file that two patterns match belongs to the first.
    """
    seen = set()
    for record in campaign.record:
        name = record.file if (folder / record.file).exists() else record.file.replace("\\", "/")
        if (folder / name).exists() or not WILDCARD.search(name):
            seen.add(name)
            yield record.model_copy(update={"file": name})
            continue
        for file, keys in _matches(folder, name):
            if file not in seen:
                seen.add(file)
                yield validate(Record, record.model_dump() | keys | {"file": file}, file)


def read_signals(campaign: Campaign, table: Table) -> tuple[dict[str, Floats], float]:
    """In SI units and with heave down, and their rate."""
    mapped = {name: Mapped(column=name) for name in QUANTITIES if name in table}
    mapped |= {str(name): each for name, each in campaign.columns.items()}
    time = mapped.pop("time", None)
    if not (mapped or campaign.sensor):
        raise InputError(
            f"{table.path} has no column 'heave' or 'pitch', only {', '.join(c.name for c in table.columns[:20])}. "
            "Say which is which under [columns] or [[sensor]]. `windrig inspect` gives a start."
        )
    wanted = [*mapped.items(), *(("heave", sensor) for sensor in campaign.sensor)]
    values = table.samples([_in_si(campaign, table, quantity, each) for quantity, each in wanted])
    signals = dict(zip(mapped, values, strict=False))
    if campaign.axes == "heave-up":
        signals |= {name: -signals[name] for name in ("heave", "lift") if name in signals}
    if campaign.sensor:
        positions = values[len(mapped) :] * (-1 if campaign.axes == "heave-up" else 1)
        places = tuple((sensor.x, sensor.y) for sensor in campaign.sensor)
        # A sensor's own zero is no angle. For a static record, `angle` gives that.
        motion = fit_motion(positions - np.median(positions, axis=1, keepdims=True), places)
        signals |= {"heave": motion.heave, "pitch": motion.pitch}
    clock = time and _in_si(campaign, table, "time", time)
    return signals, campaign.reading.rate or table.rate(table[wanted[0][1].column], clock)


def _in_si(campaign: Campaign, table: Table, quantity: str, mapped: Mapped) -> Column:
    column = table[mapped.column]
    unit = mapped.unit or ("" if mapped.scale else column.unit)
    values = table.scaled(replace(column, unit=unit, values=column.values * (mapped.scale or 1)), quantity)
    swing = np.nanmax(values) - np.nanmin(values)
    largest = {"pitch": 2 * LARGEST_PITCH, "heave": 2 * campaign.model.width, "sway": 2 * campaign.model.width}
    is_too_large = swing > largest.get(quantity, np.inf) or (
        quantity == "pitch" and np.nanmax(abs(values)) > 2 * LARGEST_PITCH
    )
    if is_too_large and not (unit or mapped.scale):
        si, likely = ("radians", "deg") if quantity == "pitch" else ("metres", "mm")
        raise InputError(
            f"{table.path}: '{column.name}' has no unit, and is too large for {si}. "
            f"Name its column '{column.name} [{likely}]', or give unit = '{likely}' under [columns]."
        )
    return replace(column, unit="", values=values)


def _matches(folder: Path, pattern: str) -> list[tuple[str, dict[str, str | float]]]:
    parts = WILDCARD.split(pattern.removeprefix("./"))
    glob = re.sub(r"\*+", "*", "".join("*" if n % 2 else part.replace("[", "[[]") for n, part in enumerate(parts)))
    expression = re.compile("".join(_expression(part, parts[:n]) for n, part in enumerate(parts)))
    root = Path(Path(glob).anchor)
    names = sorted(
        (root / path.relative_to(folder / root)).as_posix()
        for path in (folder / root).glob(glob.removeprefix(root.anchor))
        if path.is_file()
    )
    found = [
        match for name in names if not Path(name).name.startswith((".", "~$")) and (match := expression.fullmatch(name))
    ]
    if not found:
        raise InputError(f"No file in {folder.resolve()} matches '{pattern}'. Check the pattern.")
    return [(match[0], {key: _key_value(key, text) for key, text in match.groupdict().items()}) for match in found]


def _expression(part: str, before: list[str]) -> str:
    """A key that comes twice must read the same in both places."""
    if not WILDCARD.fullmatch(part):
        return re.escape(part)
    if (key := part.strip("{}")) not in KEY_PATTERNS:
        return {"*": "[^/]*?", "?": "[^/]"}[part]
    return f"(?P={key})" if part in before else f"(?P<{key}>{KEY_PATTERNS[key]})"


def _key_value(key: str, text: str) -> str | float:
    if key not in ("wind", "angle"):
        return text
    number = (-1 if text[0] in "-−m" else 1) * float(re.sub("[,p]", ".", text.lstrip("-+−mp")))
    return math.radians(number) + 0.0 if key == "angle" else number
