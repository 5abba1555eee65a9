"""Which step a sweep runs for the one that is planned: that one, one in less wind on the way to it, or none."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...config.cases import Case
from ...config.rig import Rig
from ...config.steps import DecayStep, ResponseStep, Step
from ..bench.bench import Bench
from ..states import Procedure
from ..steps.cases import set_case
from ..steps.magnets import free_the_model
from ..steps.onset import STAGE_RISE, approach
from ..steps.wind import has_tripped_a_guard
from ..workers import Workers
from .forecast import Forecast
from .gate import FIRST_VELOCITY, LEAST_RISE, allowed_wind
from .journal import CaseProgress, Journal, Visit
from .search import next_wind
from .step import StepJob

BOLDEST_RESPONSE_RISE = 1.1  # so that an onset is passed by little, and its growth is slow
PASSING_PRECISION = 0.3  # of a random response at a wind that was not asked for


class Next(NamedTuple):
    """Without a `step`, the planned one is skipped, unless it `is_done`."""

    step: Step | None
    is_done: bool
    note: str = ""


@dataclass
class Pace:
    """For one planned step. `pause` waits while the sweep is paused, and `announce` says which step is coming."""

    rig: Rig
    journal: Journal
    case: Case
    forecast: Forecast
    bench: Bench
    workers: Workers
    pause: Callable[[], Procedure[None]]
    announce: Callable[[Step], None]
    is_resumed: bool

    @property
    def progress(self) -> CaseProgress:
        return self.journal.cases.setdefault(self.case.key, CaseProgress())

    def next(self, planned: Step) -> Procedure[Next]:
        pacer: Any = {DecayStep: self._for_decay, ResponseStep: self._for_response}.get(type(planned))
        return (yield from pacer(planned)) if pacer else Next(planned, True)

    def note(self, job: StepJob) -> None:
        """What a step that is over has shown."""
        progress, wind = self.progress, self.rig.speed_at_model(job.step.wind)
        if job.is_onset:
            progress.onset = min(wind, progress.onset or wind)
        elif isinstance(job.step, DecayStep) and not job.step.past_onset:
            progress.highest_wind = max(progress.highest_wind, wind)
        elif isinstance(job.step, ResponseStep):
            progress.highest_response = max(progress.highest_response, wind)
        if frequencies := [mode.frequency for mode in job.analysis.still_air_modes()]:
            self.journal.still_air += job.runs
            self.journal.frequencies[self.case.configuration or ""] = [min(frequencies), max(frequencies)]
        if isinstance(job.step, ResponseStep) and getattr(self.journal.todo[0], "up_to", None) and not job.is_onset:
            amplitudes = {row.motion: row.amplitude for row in job.analysis.response}
            shares = [amplitudes.get(motion, 0) / getattr(self.rig.limits, motion) for motion in ("heave", "pitch")]
            progress.search.append(Visit(wind=job.step.wind, shares=shares, is_upward=job.step.direction == "up"))

    def _for_decay(self, planned: DecayStep) -> Procedure[Next]:
        """A wind that no forecast covers is approached in stages."""
        policy, progress = self.journal.policy, self.progress
        if self.is_resumed and has_tripped_a_guard(self.bench, planned.wind, self.case.key):
            return Next(None, False)
        if not policy.predict or planned.past_onset or self.rig.speed_at_model(planned.wind) <= progress.highest_wind:
            return Next(planned, True)
        flutter = yield from self.forecast.flutter(self.case.key, self.bench, self.workers)
        on_trust = FIRST_VELOCITY * max(self._frequencies) * self.case.model.width
        while True:
            yield from self.pause()  # the forecast may have taken minutes
            allowed = allowed_wind(policy, flutter, progress.highest_wind, on_trust, progress.onset)
            found = self._within(planned, allowed, progress.highest_wind)
            if flutter or not found.step or (yield from self._approached(found.step)):
                return found

    def _for_response(self, planned: ResponseStep) -> Procedure[Next]:
        progress, per_typed = self.progress, self.rig.speed_at_model(1)
        while True:
            ceiling = yield from self._ceiling(planned)
            yield from self.pause()
            stood = max(progress.highest_response, progress.highest_wind)
            if planned.up_to:
                found = self._searched(planned, ceiling / per_typed)
            else:
                found = self._within(planned, min(ceiling, BOLDEST_RESPONSE_RISE * stood if stood else math.inf), stood)
            if found.step and not found.is_done and not found.step.duration:
                found = found._replace(
                    step=found.step.model_copy(update={"precision": max(planned.precision, PASSING_PRECISION)})
                )
            is_first = found.step and found.step.wind * per_typed > BOLDEST_RESPONSE_RISE * stood * 1.001
            if not (found.step and is_first and min(self._frequencies)) or (yield from self._approached(found.step)):
                return found

    def _ceiling(self, planned: ResponseStep) -> Procedure[float]:
        """After an onset or a trip, it is the highest wind that the model has stood below that."""
        progress, policy, ceiling = self.progress, self.journal.policy, math.inf
        stood = max(progress.highest_response, progress.highest_wind)
        for unstable in filter(
            None, (progress.onset, self.is_resumed and self.bench.marks.tripped_wind(self.case.key))
        ):
            ceiling = min(ceiling, stood if 0 < stood < unstable else policy.share * unstable / STAGE_RISE)
        if policy.predict and progress.highest_wind and not planned.past_onset:
            flutter = yield from self.forecast.flutter(self.case.key, self.bench, self.workers)
            if flutter and flutter.speed:
                known = flutter.lower if flutter.is_known and flutter.lower else flutter.speed
                ceiling = min(ceiling, max(stood, policy.share * known))
        return ceiling

    def _searched(self, planned: ResponseStep, ceiling: float) -> Next:
        assert planned.up_to
        if not (found := next_wind(self.progress.search, planned.wind, min(planned.up_to, ceiling))):
            has_run, self.progress.search = bool(self.progress.search), []
            return Next(None, has_run)
        return Next(
            planned.model_copy(update={"wind": found[0], "up_to": None, "direction": "up" if found[1] else "down"}),
            False,
        )

    def _within(self, planned: Step, allowed: float, stood: float) -> Next:
        """A step within the wind's tolerance of the planned one takes its place."""
        if self.rig.speed_at_model(planned.wind) <= allowed * (1 + 1e-9):
            return Next(planned, True)
        slower = planned.model_copy(update={"wind": math.floor(100 * allowed / self.rig.speed_at_model(1)) / 100})
        if slower.wind >= (1 - self.rig.wind.tolerance) * planned.wind:
            return Next(slower, True)
        is_progress = allowed > max(LEAST_RISE * stood, self.rig.wind.still + 0.01)
        return Next(slower, False, "Added, to approach flutter with care.") if is_progress else Next(None, False)

    def _approached(self, step: Step) -> Procedure[bool]:
        """False after an onset on the way."""
        self.announce(step)
        yield from free_the_model(self.bench)
        yield from set_case(self.bench, step)
        stood = max(self.progress.highest_wind, self.progress.highest_response) / self.rig.speed_at_model(1)
        if onset := (yield from approach(self.bench, step.wind, stood, min(self._frequencies))):
            self.progress.onset = self.rig.speed_at_model(onset)
        return not onset

    @property
    def _frequencies(self) -> list[float]:
        return self.journal.frequencies.get(self.case.configuration or "", [0.0])
