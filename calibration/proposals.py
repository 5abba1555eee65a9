"""Each calibration, from its measurements to the changes that it proposes. Readings are raw, by channel name."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..analysis.results import RunResult
from ..common.arrays import Floats
from ..common.errors import InputError, suggest
from ..config.rig import UNITS, AnyChannel, Rig
from ..identification.regression import Value, line, proportion
from ..identification.tunnel import inertia_on_springs
from . import fits
from .rig_file import Calibration, Change, change

RawReadings = Mapping[str, Floats]

SMALLEST_ADDITION = 0.02  # of the mass or inertia
CLEAR_PUSH = 0.2  # of the largest sensor's move
LEAST_PUSH = 5e-4  # m
CROSS_CHECK = 0.05  # the springs' own mass and their lever make a few percent


def mass(rig: Rig, added: Floats, radii: Floats, heave: Floats, pitch: Floats, *, spacing: float | None) -> Calibration:
    """From the frequencies in heave and in pitch, with masses added at those radii."""
    found = {"mass": fits.own_mass(added, heave), "inertia": fits.own_mass(added * radii**2, pitch)}
    notes, warnings = [], []
    if min(np.ptp(added) / found["mass"].value, np.ptp(added * radii**2) / found["inertia"].value) < SMALLEST_ADDITION:
        warnings.append("The additions are below 2 % of the model, so the result is rough. Add more, or further out.")
    if spacing:
        bare = np.where(np.isfinite(heave * pitch), added, np.inf).argmin()
        check = inertia_on_springs(found["mass"].value + added[bare], spacing, heave[bare], pitch[bare])
        check -= added[bare] * radii[bare] ** 2
        agrees = abs(check / found["inertia"].value - 1) < CROSS_CHECK
        (notes if agrees else warnings).append(f"The springs' spacing gives an inertia of {check:.4g} kg m².")
    changes = [change(("model", key), getattr(rig.model, key), value) for key, value in found.items()]
    return Calibration(subject="mass", changes=changes, notes=notes, warnings=warnings)


def balance(rig: Rig, loads: Mapping[str, Floats], readings: RawReadings) -> Calibration:
    """All balances together, since only the sum of their loads is known."""
    balances, weighed = rig.loads.balances, rig.loads.weighed
    names = [name for each in balances.values() for name in each.channels]
    old = np.hstack([[each.matrix[load] for load in weighed] for each in balances.values()])
    values = np.column_stack([rig.channels[name].gain * readings[name] for name in names])
    applied = np.column_stack([loads[load] for load in weighed])
    fit, changes, first = fits.balance_matrix(values, applied, old), [], 0
    for name, each in balances.items():
        rows, first = fit.matrix[:, first : first + len(each.channels)], first + len(each.channels)
        changes += [
            change(("loads", "balances", name, "matrix", load), each.matrix[load], row)
            for load, row in zip(weighed, rows, strict=True)
        ]
    notes = [
        f"Residuals of the {load}: {' '.join(f'{value:.2g}' for value in column)}"
        for load, column in zip(weighed, fit.residuals.T, strict=True)
    ]
    warning = (
        f"These loads determine only {fit.rank} of the {len(names)} channels' factors, and the rest stay as they were. "
        "Apply each kind of load by itself, and near each balance."
    )
    warnings = [warning] if fit.rank < len(names) else []
    return Calibration(subject="balance", changes=changes, notes=notes, warnings=warnings)


def channels_named(rig: Rig, name: str) -> list[AnyChannel]:
    own = {channel.name: [channel] for channel in rig.channel}
    if name not in (known := {**own, **rig.taps}):
        raise InputError(f"The rig has no channel or scanner '{name}'. {suggest(name, known)}")
    return list(known[name])


def require_references(channel: AnyChannel, references: Floats) -> None:
    if channel.is_tared and references.any() and not np.ptp(references):
        raise InputError("A gain needs two or more different known values. Add one, such as 0.")


def sensor(rig: Rig, name: str, references: Floats, readings: RawReadings) -> Calibration:
    """With one reference, only the zero is set. A tared channel has no offset to set."""
    channels, changes, notes = channels_named(rig, name), [], []
    require_references(channels[0], references)
    if not np.ptp(references):
        gains = [Value(channel.gain, np.nan) for channel in channels]
    else:
        gains = [line(readings[channel.name], references)[0] for channel in channels]
        keys, old = (
            (("scanners", name), rig.scanners[name].gain)
            if name in rig.scanners
            else (("channel", name), channels[0].gain)
        )
        changes.append(
            change((*keys, "gain"), old, [gain.value for gain in gains] if name in rig.scanners else gains[0])
        )
        notes += _straightness(channels, gains, references, readings) if len(references) > 2 else []
    if channels[0].is_tared:
        notes.append(f"'{name}' is zeroed by the service's tare, so its offset stays.")
    else:
        changes.append(
            change(
                ("channel", name, "offset"), channels[0].offset, np.mean(references - gains[0].value * readings[name])
            )
        )
    return Calibration(subject=f"sensor {name}", changes=changes, notes=notes)


def _straightness(
    channels: list[AnyChannel], gains: list[Value], references: Floats, readings: RawReadings
) -> list[str]:
    misfits = [np.ptp(references - gain.value * readings[c.name]) / 2 for c, gain in zip(channels, gains, strict=True)]
    worst = channels[np.argmax(misfits)]
    return [
        f"The largest departure from a straight line is {max(misfits):.3g} {UNITS[worst.measures]}, at {worst.name}."
    ]


def tube(rig: Rig, scanner: str, reference: Floats, behind_tube: Floats, rate: float) -> Calibration:
    frequencies, response = fits.tube_response(reference, behind_tube, rate)
    table = {"frequency": frequencies, "gain": abs(response), "phase": np.unwrap(np.angle(response))}
    old = rig.scanners[scanner].model_dump()
    changes = [
        change(("scanners", scanner, key), old[key], new) for key, new in (("tube", None), ("measured_tube", table))
    ]
    peak = abs(response).argmax()
    note = f"Measured from {frequencies[0]:.3g} to {frequencies[-1]:.3g} Hz. "
    note += f"The gain peaks at {abs(response[peak]):.2f}, near {frequencies[peak]:.3g} Hz."
    return Calibration(subject=f"tube {scanner}", changes=changes, notes=[note])


def tunnel(rig: Rig, shown: Floats, at_model: Floats) -> Calibration:
    factor = proportion(shown, at_model)
    note = f"The largest departure from that is {abs(at_model - factor.value * shown).max():.2g} m/s."
    return Calibration(
        subject="tunnel", changes=[change(("wind", "tunnel_factor"), rig.wind.tunnel_factor, factor)], notes=[note]
    )


def delay(rig: Rig, runs: list[RunResult]) -> Calibration:
    """The runs were analysed with this rig's delays, so what is left adds to those."""
    still = [run.forced for run in runs if run.forced and not run.wind and run.forced.loads == "balance"]
    points = [(forced.frequency, forced.load_phase) for forced in still if forced.load_phase is not None]
    if not points:
        raise InputError("The delay needs forced runs in still air, on a balance. Record some.")
    late = fits.load_delay(*np.array(points).T)
    changes = [
        change(("channel", c.name, "delay"), c.delay, late._replace(value=c.delay + late.value))
        for c in rig.measuring("load")
    ]
    return Calibration(
        subject="delay", changes=changes, notes=[f"The loads come {1e3 * late.value:z.3f} ms after the motion."]
    )


def directions(rig: Rig, readings: RawReadings) -> Calibration:
    """Each channel has three readings: at rest, pushed down, and nose up."""
    sensors = rig.measuring("position")
    down, nose_up = np.array([c.gain * (readings[c.name][1:] - readings[c.name][0]) for c in sensors]).T
    if abs(down).max() < LEAST_PUSH or np.ptp(nose_up * np.sign(down)) < LEAST_PUSH:
        raise InputError("The model has hardly moved. Push it by some millimetres, and hold it while it is recorded.")
    for channel in (c for c, move in zip(sensors, down, strict=True) if abs(move) < CLEAR_PUSH * abs(down).max()):
        raise InputError(
            f"'{channel.name}' has hardly followed the push. Check its cable and gain, and push the model level."
        )
    backwards = [channel for channel, move in zip(sensors, down, strict=True) if move < 0]
    changes = [change(("channel", c.name, "gain"), c.gain, -c.gain) for c in backwards]
    notes, warnings = [f"'{channel.name}' counts upwards, so its sign is wrong." for channel in backwards], []
    wrong = sorted(
        (sensors[i] for i in fits.misplaced(np.array([c.x for c in sensors]), down, nose_up)), key=lambda c: (c.x, c.y)
    )
    front, back = wrong[: len(wrong) // 2], wrong[len(wrong) // 2 :]
    if len(front) == len(back) and all(a.x != b.x for a, b in zip(front, back, strict=True)):
        notes += [f"The cables of '{a.name}' and '{b.name}' are swapped." for a, b in zip(front, back, strict=True)]
        changes += [each for a, b in zip(front, back, strict=True) for each in (*_moved(a, b), *_moved(b, a))]
    else:
        warnings.append(f"{', '.join(c.name for c in wrong)} follow the wrong edge. Check each x, and the push.")
    warnings += _load_signs(rig, readings)
    if not (notes or wrong):
        notes = ["Every position counts the right way."]
    return Calibration(subject="directions", changes=changes, notes=notes, warnings=warnings)


def _moved(channel: AnyChannel, to: AnyChannel) -> Iterator[Change]:
    for key in ("x", "y"):
        if getattr(channel, key) != getattr(to, key):
            yield change(("channel", channel.name, key), getattr(channel, key), getattr(to, key))


def _load_signs(rig: Rig, readings: RawReadings) -> Iterator[str]:
    for name, each in rig.loads.balances.items():
        if all(arm in readings for arm in each.channels):
            arms = np.array([rig.channels[arm].gain * (readings[arm][1:] - readings[arm][0]) for arm in each.channels])
            for push, load in enumerate(("lift", "moment")):
                if load in each.matrix and np.dot(each.matrix[load], arms[:, push]) < 0:
                    yield f"The {load} of balance '{name}' went against the push. Calibrate the balance."
