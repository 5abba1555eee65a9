"""A sweep: the steps of a plan, each in no more wind than its own case's forecast allows."""

import math
from collections.abc import Callable
from pathlib import Path

from ...analysis.results import Analysis
from ...config.cases import Case
from ...config.rig import Rig
from ...config.steps import DecayStep, Step
from ...worker.messages import Identify
from ..bench.bench import Bench
from ..protocol import JobStatus, StepReport, SweepReport
from ..states import Procedure, State
from ..steps.cases import set_case
from ..steps.magnets import free_the_model
from ..steps.onset import approach
from ..steps.wind import has_tripped_a_guard
from ..workers import Workers
from .forecast import FORECAST_SECONDS, Forecast
from .gate import FIRST_VELOCITY, LEAST_RISE, allowed_wind
from .job import Job
from .journal import CaseProgress, Journal
from .step import StepJob, answer_to


class SweepJob(Job):
    def __init__(self, id: str, owner: str, rig: Rig, journal: Journal, folder: Path, is_resumed: bool) -> None:
        super().__init__(id, owner)
        self._rig, self._journal, self._folder = rig, journal, folder
        self._current = StepJob(id, owner, rig, journal.todo[0])
        self._finished: list[StepReport] = []
        self._forecast = Forecast(journal)
        self._stopped_short: dict[str, str] = {}
        self._result: Analysis | None = None
        self._is_resumed, self.is_pausing = is_resumed, False

    def run(self, bench: Bench, workers: Workers, make_safe: Callable[[], None]) -> Procedure[None]:
        for state in self._sweep(bench, workers, make_safe):
            self._forecast.hear(workers)
            yield state

    def report(self, bench: Bench | None, since: int | None) -> JobStatus:
        current, done = self._current.report(bench, None), len(self._finished)
        total = done + len(self._journal.todo)
        sweep = SweepReport(
            done=done,
            total=total,
            is_pausing=self.is_pausing,
            finished=[] if since is None else self._finished[since:],
            forecasts=self._forecast.count,
            flutter=(self._result or self._forecast.analysis).flutter,
        )
        update = {
            "activity": bench.activity if bench and not self.outcome else "",
            "progress": (done + (0 if current.outcome else current.progress)) / total,
            "analysis": self._result or current.analysis,
        }
        return current.model_copy(update={**update, "outcome": self.outcome, "reason": self.reason, "sweep": sweep})

    def _sweep(self, bench: Bench, workers: Workers, make_safe: Callable[[], None]) -> Procedure[None]:
        journal = self._journal
        journal.save(self._folder)
        while journal.todo:
            yield State.SETTLING
            yield from self._pause(bench)
            planned = journal.todo[0]
            case = Case.of(planned, self._rig.model, self._rig.configuration)
            step = yield from self._permitted(planned, case, bench, workers)
            is_added = step is not None and not self._stands_for(step, planned)
            if step:
                self._current = StepJob(self.id, self.owner, self._rig, step, journal.policy)
                yield from self._current.run(bench, workers, make_safe)
                self._current.outcome = "complete"
                self._note_step(case, is_added)
                self._forecast.ask(case.key, workers)
            else:
                self._note_skipped(planned, case)
            if not is_added:
                journal.todo.pop(0)
            journal.save(self._folder)
        make_safe()
        yield from self._conclude(bench, workers)

    def _pause(self, bench: Bench) -> Procedure[None]:
        while self.is_pausing:
            bench.activity = "Paused until `windrig resume`"
            while self.is_pausing:
                yield State.PAUSED
            yield State.SETTLING

    def _permitted(self, planned: Step, case: Case, bench: Bench, workers: Workers) -> Procedure[Step | None]:
        """The step itself, or one in less wind, or none. A wind that no forecast covers is approached in stages."""
        rig, policy, progress = self._rig, self._journal.policy, self._progress(case)
        if not isinstance(planned, DecayStep):
            return planned
        if self._is_resumed and has_tripped_a_guard(bench, planned.wind, case.key):
            return None
        if not policy.predict or planned.past_onset or rig.speed_at_model(planned.wind) <= progress.highest_wind:
            return planned
        flutter = yield from self._forecast.flutter(case.key, bench, workers)
        frequencies = self._journal.frequencies.get(case.configuration or "", [0.0])
        on_trust = FIRST_VELOCITY * max(frequencies) * case.model.width
        while True:
            yield from self._pause(bench)  # the forecast may have taken minutes
            step = self._within(
                planned, allowed_wind(policy, flutter, progress.highest_wind, on_trust, progress.onset), progress
            )
            if flutter or not step:
                return step
            self._current = StepJob(self.id, self.owner, rig, step, policy)
            yield from free_the_model(bench)
            yield from set_case(bench, step)
            onset = yield from approach(
                bench, step.wind, progress.highest_wind / rig.speed_at_model(1), min(frequencies)
            )
            if not onset:
                return step
            progress.onset = rig.speed_at_model(onset)
            self._journal.save(self._folder)

    def _within(self, planned: Step, allowed: float, progress: CaseProgress) -> Step | None:
        if self._rig.speed_at_model(planned.wind) <= allowed:
            return planned
        slower = planned.model_copy(update={"wind": math.floor(100 * allowed / self._rig.speed_at_model(1)) / 100})
        is_progress = allowed > max(LEAST_RISE * progress.highest_wind, self._rig.wind.still + 0.01)
        return slower if is_progress or self._stands_for(slower, planned) else None

    def _progress(self, case: Case) -> CaseProgress:
        return self._journal.cases.setdefault(case.key, CaseProgress())

    def _note_skipped(self, planned: Step, case: Case) -> None:
        progress, is_one_of_several = (
            self._progress(case),
            case != Case(self._rig.model) or len(self._journal.cases) > 1,
        )
        self._stopped_short[case.key] = (
            f"{progress.highest_wind:.3g} m/s"
            + (f" for {case.name}" if is_one_of_several else "")
            + (f", since the free model grew at {progress.onset:.3g} m/s" if progress.onset else "")
        )
        self.reason = f"The sweep stops short of flutter, at {'; at '.join(self._stopped_short.values())}."
        self._finished.append(StepReport(step=planned.model_dump(), note="Skipped, as too near to flutter."))

    def _stands_for(self, step: Step, planned: Step) -> bool:
        return step.wind >= (1 - self._rig.wind.tolerance) * planned.wind

    def _note_step(self, case: Case, is_added: bool) -> None:
        journal, job, progress = self._journal, self._current, self._progress(case)
        journal.runs += job.runs
        progress.runs += job.runs
        if isinstance(job.step, DecayStep) and not job.step.past_onset:
            progress.highest_wind = max(progress.highest_wind, self._rig.speed_at_model(job.step.wind))
        frequencies = [mode.frequency for mode in job.analysis.still_air_modes()]
        if frequencies:
            journal.still_air += job.runs
            journal.frequencies[case.configuration or ""] = [min(frequencies), max(frequencies)]
        notes = {
            "Added, to approach flutter with care.": is_added,
            f"Repeated {job.retries} poor {'runs' if job.retries > 1 else 'run'}.": job.retries,
            "Precise enough.": len(job.runs) < job.step.repeats,
        }
        note = " ".join(text for text, applies in notes.items() if applies)
        self._finished.append(StepReport(step=job.step.model_dump(), note=note, analysis=job.analysis))

    def _conclude(self, bench: Bench, workers: Workers) -> Procedure[None]:
        first, *others = self._journal.cases
        flutter = None if others else (yield from self._forecast.flutter(first, bench, workers))
        if flutter and flutter.is_known:
            self._result = self._forecast.analysis
        else:
            bench.activity, question = "Analysing all runs", Identify(runs=self._journal.runs, scope="campaign")
            workers.ask(question)
            self._result = yield from answer_to(question, bench, workers, FORECAST_SECONDS * len(self._journal.cases))
