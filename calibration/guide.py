"""Recordings that the running service makes for a calibration, while it tells the operator what to do."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.results import RunResult
from ..common.arrays import Floats
from ..common.errors import InputError, WindrigError
from ..config.rig import Rig
from ..control.client import Client, Watcher

PUSH = 0.15  # of the limits
TEST_LOAD = {"lift": 20.0, "moment": 1.0, "drag": 10.0}  # N and N m
TUBE_SECONDS = 30.0  # some thirty averages of a second each
DELAY_FREQUENCIES = 0.25, 0.5  # of the highest


class Guide:
    """A prompt's value says in JSON what its text asks for, as every prompt's does. `watch` shows each job."""

    def __init__(self, client: Client, watch: Watcher, rig: Rig | None = None) -> None:
        self._client, self._watch, self.rig = client, watch, Rig.model_validate(client.describe().description)
        if rig and self.rig.model_dump() != rig.model_dump():
            raise InputError("The service runs another rig file, or this one before an edit. Restart the service.")

    def runs(self, test: str, **settings: Any) -> list[RunResult]:
        job = self._client.step(test, watch=self._watch, **{"wind": 0, **settings})
        problem = job.reason or next((run.problem for run in job.analysis.runs if run.problem), None)
        if problem or not job.analysis.runs:
            raise WindrigError(f"The recording failed. {problem or ' '.join(job.analysis.warnings)}")
        return job.analysis.runs

    def file(self, **settings: Any) -> Path:
        """It is there only on the service's own computer."""
        return Path(self._client.status().data) / self.runs("plain", **settings)[0].file

    def readings(self, action: str, prompts: Sequence[tuple[str, dict[str, float]]], last: str) -> dict[str, Floats]:
        """Each channel's mean after each prompt. The `last` one puts the rig back."""
        runs = [self.runs("plain", action=action, text=text, value=json.dumps(value))[0] for text, value in prompts]
        self.runs("plain", action="restore", text=last)
        return {name: np.array([run.mean_readings[name] for run in runs]) for name in runs[0].mean_readings}

    def pushes(self) -> dict[str, Floats]:
        heave, pitch = PUSH * self.rig.limits.heave, PUSH * self.rig.limits.pitch
        prompts = [
            ("Leave the model at rest.", {}),
            (f"Push the model down by about {1e3 * heave:.0f} mm, level, and keep pressing.", {"heave": heave}),
            (f"Turn it nose up by about {np.degrees(pitch):.0f}°, and keep pressing.", {"pitch": pitch}),
        ]
        return self.readings("pose", prompts, "Let the model go.")

    def frequencies(self, added: Sequence[float], radius: float) -> Floats:
        """As rows of added mass, radius, and the frequencies in heave and pitch. The bare model comes last.

        A mode that a decay does not show is NaN.
        """
        rows = []
        for mass in (*filter(None, added), 0.0):
            for run in self.runs("decay", added_mass=mass, added_radius=radius, repeats=2):
                found = {mode.motion: mode.frequency for mode in run.decays[0].modes}
                rows.append((mass, radius, found.get("heave", np.nan), found.get("pitch", np.nan)))
        return np.array(rows).T

    def loadings(self, cases: Sequence[Sequence[float]]) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """A case is lift, moment and drag, and optionally y. By default each load goes near each end."""
        half_span = self.rig.model.span / 2
        places = (-0.8 * half_span, 0.8 * half_span) if len(self.rig.loads.balances) > 1 else (0.0,)
        usual = [[TEST_LOAD[load] * (load == kind) for load in TEST_LOAD] for kind in self.rig.loads.weighed]
        cases = [
            (0, 0, 0),
            *(cases or [(*size * np.array(loads), y) for loads in usual for y in places for size in (1, 2)]),
        ]
        prompts = []
        for lift, moment, drag, y, *_ in ((*case, 0.0) for case in cases):
            loads = {"lift": lift, "moment": moment, "drag": drag}
            text = f"Apply {lift:g} N down, {moment:g} N m nose up and {drag:g} N downwind, at y = {y:g} m."
            prompts.append((text, loads | {"y": y}))
        applied = {name: np.array([loads[name] for _, loads in prompts], float) for name in TEST_LOAD}
        return applied, self.readings("pose", prompts, "Take the loads off.")

    def references(self, name: str, channels: Sequence[str], values: Sequence[float], unit: str) -> dict[str, Floats]:
        if not any(values):
            [zeroed] = self.runs("plain", action="zero", text="Take every load off, and leave the model at rest.")
            return {channel: np.full(len(values), zeroed.mean_readings[channel]) for channel in channels}
        if self.rig.channels[channels[0]].measures == "position":
            prompts = [
                (f"Hold the model level, {1e3 * value:g} mm below its rest.", {"heave": value}) for value in values
            ]
            return self.readings("pose", prompts, "Let the model go.")
        prompts = [(f"Apply {value:g} {unit} to '{name}'.", dict.fromkeys(channels, value)) for value in values]
        return self.readings("apply", prompts, f"Connect '{name}' as it was.")

    def excited(self, reference: str, behind: str) -> Path:
        text = f"Feed '{reference}' and '{behind}' the same sweep or noise."
        record = self.file(action="apply", text=text, value=json.dumps([reference, behind]), duration=TUBE_SECONDS)
        self.runs("plain", action="restore", text="Connect both as they were.")
        return record

    def winds(self, shown: Sequence[float]) -> Floats:
        if not self.rig.measures_wind:
            raise InputError(
                "This needs a channel of dynamic pressure at the model. Add one, or give a table with --from."
            )
        runs = [
            self.runs("plain", action="set_wind", text=f"Set the tunnel to {v:g} m/s.", value=v, duration=5)[0]
            for v in (*shown, 0.0)
        ]
        return np.array([run.wind for run in runs[:-1]])

    def still_air_motion(self) -> list[RunResult]:
        if not self.rig.forcing:
            raise InputError("The delay comes from forced runs, and this rig has no [forcing].")
        motion, highest = next(iter(self.rig.forcing.cranks)), self.rig.forcing.max_frequency
        return [
            run for share in DELAY_FREQUENCIES for run in self.runs("forced", motion=motion, frequency=share * highest)
        ]
