"""Keep asking the service, and hold what the page shows."""

from collections import deque
from contextlib import closing, suppress
from pathlib import Path
from threading import Event, Lock
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis.results import Analysis, FlutterResult
from ...common.errors import InputError, WindrigError
from ...config.rig import Rig
from ...control.connection import Connection
from ...control.protocol import JobStatus, Status
from ...report.figures import derivatives_figure, fits_figure, stability_figure
from ...report.wording import headline, step_name

INTERVAL, PATIENCE = 0.1, 2.0
KEPT_POINTS = 1200
MOST_STEPS = 200


class ServiceMonitor:
    """`run` has a thread of its own. The others may be called from any."""

    def __init__(self, address: str) -> None:
        self._address, self._lock = address, Lock()
        self._status: Status | None = None
        self._rig: Rig | None = None
        self._traces: dict[str, deque[float]] = {}
        self._pressures: list[float] = []
        self._steps: dict[tuple[str, int], Analysis] = {}
        self._flutter: FlutterResult | None = None
        self._interval, self._since, self._job = 0.0, 0, ""
        self.version = 0  # of the results, and so of the figures

    def run(self, stop: Event) -> None:
        with closing(Connection(self._address, PATIENCE)) as connection:
            while not stop.wait(INTERVAL):
                try:
                    self._look(connection)
                except WindrigError:
                    self._status = None

    def state(self) -> dict[str, Any]:
        with self._lock:
            status, rig = self._status, self._rig
            if not (status and rig):
                return {"connected": False}
            job = status.job
            return status.model_dump(exclude={"job", "live", "description"}) | {
                "connected": True,
                "job": job and job.model_dump(include={"activity", "progress", "outcome", "reason", "owner"}),
                "step": job and step_name(job.step),
                "sweep": job and job.sweep and job.sweep.model_dump(include={"done", "total", "is_pausing"}),
                "flutter": headline(self._flutter) if rig.release else "",
                "limits": rig.limits.model_dump(),
                "traces": {name: list(trace) for name, trace in self._traces.items()},
                "trace_seconds": KEPT_POINTS * self._interval,
                "trace_points": KEPT_POINTS,
                "outline": rig.model.outline,
                "taps": [
                    (tap.x, tap.z, value)
                    for tap, value in zip(rig.measuring("pressure"), self._pressures, strict=False)
                ],
                "version": self.version,
            }

    def figure(self, name: str) -> Figure | None:
        with self._lock:
            steps, flutter, folder = list(self._steps.values()), self._flutter, self._status and self._status.data
        runs = [run for step in steps for run in step.runs]
        rows = [row for step in steps for row in step.derivatives]
        so_far = Analysis(runs=runs, derivatives=rows, flutter=flutter, title="each step alone")
        with suppress(InputError):  # nothing to draw yet, or the run's file is on another computer
            if name != "fit":
                return {"derivatives": derivatives_figure, "stability": stability_figure}[name](so_far)
            for last in [run for run in runs if run.decays or run.forced][-1:]:
                return fits_figure(Analysis(runs=[last], source=Path(folder or "", last.file)), height=2.3)
        return None

    def _look(self, connection: Connection) -> None:
        before = self._status
        status = Status.model_validate(
            connection.ask({"do": "look", "since": self._since, "after": before.seconds if before else 0})
        )
        is_new = not before or before.pids["acquisition"] != status.pids["acquisition"]
        rig = Rig.model_validate(connection.ask({"do": "describe"})["description"]) if is_new else self._rig
        with self._lock:
            self._status, self._rig = status, rig
            if is_new or status.heave is None:
                self._traces, self._pressures = {}, []
            if live := status.live:
                self._interval, self._pressures = live.interval, live.pressures
                for name, values in live.signals.items():
                    self._traces.setdefault(name, deque(maxlen=KEPT_POINTS)).extend(np.nan_to_num(values).tolist())
            if status.job:
                self._note_results(status.job)

    def _note_results(self, job: JobStatus) -> None:
        """Single steps add up, and a sweep starts afresh."""
        sweep, before = job.sweep, (dict(self._steps), self._flutter)
        if job.id != self._job:
            self._job, self._since = job.id, 0
            self._steps, self._flutter = ({}, None) if sweep else before
        elif sweep:
            self._steps |= {(job.id, index): step.analysis for index, step in enumerate(sweep.finished, self._since)}
            self._since, self._flutter = sweep.done, sweep.flutter
        known = {run.file for step in self._steps.values() for run in step.runs}
        if job.analysis.runs and job.analysis.runs[-1].file not in known and not (sweep and sweep.done == sweep.total):
            self._steps = self._steps | {(job.id, sweep.done if sweep else 0): job.analysis}
        self._steps = dict(list(self._steps.items())[-MOST_STEPS:])
        self.version += (self._steps, self._flutter) != before
