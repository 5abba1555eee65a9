"""A sweep: the steps of a plan, each in no more wind than the forecast allows."""

import math
from collections.abc import Callable
from pathlib import Path

from ...analysis.results import Analysis, FlutterResult
from ...config.rig import Rig
from ...config.steps import DecayStep, Step
from ...worker.messages import Identify
from ..bench.bench import Bench
from ..protocol import JobStatus, StepReport, SweepReport
from ..states import Procedure, State
from ..steps.wind import has_tripped_a_guard
from ..workers import Workers
from .gate import FIRST_VELOCITY, LEAST_RISE, allowed_wind
from .job import Job
from .journal import Journal
from .step import StepJob, answer_to

FORECAST_SECONDS = 600.0  # a cold analyst has to compile its kernels first


class SweepJob(Job):
    def __init__(self, id: str, owner: str, rig: Rig, journal: Journal, folder: Path, is_resumed: bool) -> None:
        super().__init__(id, owner)
        self._rig, self._journal, self._folder = rig, journal, folder
        self._current = StepJob(id, owner, rig, journal.todo[0])
        self._finished: list[StepReport] = []
        self._question: Identify | None = None
        self._forecast, self._forecasts = Analysis(), 0
        self._result: Analysis | None = None
        self._is_resumed, self.is_pausing = is_resumed, False

    def run(self, bench: Bench, workers: Workers, make_safe: Callable[[], None]) -> Procedure[None]:
        for state in self._sweep(bench, workers, make_safe):
            self._hear_forecast(workers)
            yield state

    def report(self, bench: Bench | None, since: int | None) -> JobStatus:
        current, done = self._current.report(bench, None), len(self._finished)
        total = done + len(self._journal.todo)
        sweep = SweepReport(
            done=done,
            total=total,
            is_pausing=self.is_pausing,
            finished=[] if since is None else self._finished[since:],
            forecasts=self._forecasts,
            flutter=(self._result or self._forecast).flutter,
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
        self._ask_forecast(workers)
        while journal.todo:
            yield State.SETTLING
            yield from self._pause(bench)
            planned = journal.todo[0]
            if self._is_resumed and isinstance(planned, DecayStep) and has_tripped_a_guard(bench, planned.wind):
                step = None
            else:
                step = yield from self._permitted(planned, bench, workers)
                yield from self._pause(bench)  # the forecast may have taken minutes
            is_added = step is not None and not self._stands_for(step, planned)
            if step:
                self._current = StepJob(self.id, self.owner, self._rig, step, journal.policy)
                yield from self._current.run(bench, workers, make_safe)
                self._current.outcome = "complete"
                self._note_step(is_added)
                self._ask_forecast(workers)
            else:
                self.reason = f"The sweep stops short of flutter, at {journal.highest_wind:.3g} m/s."
                self._finished.append(StepReport(step=planned.model_dump(), note="Skipped, as too near to flutter."))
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

    def _permitted(self, step: Step, bench: Bench, workers: Workers) -> Procedure[Step | None]:
        """The step itself, or one in less wind, or none."""
        journal, wind = self._journal, self._rig.speed_at_model(step.wind)
        if (
            not (journal.policy.predict and isinstance(step, DecayStep))
            or step.past_onset
            or wind <= journal.highest_wind
        ):
            return step
        flutter = yield from self._await_forecast(bench, workers)
        allowed = allowed_wind(journal.policy, flutter, journal.highest_wind, journal.trusted_wind)
        if wind <= allowed:
            return step
        slower = step.model_copy(update={"wind": math.floor(100 * allowed / self._rig.speed_at_model(1)) / 100})
        is_progress = allowed > max(LEAST_RISE * journal.highest_wind, self._rig.wind.still + 0.01)
        return slower if is_progress or self._stands_for(slower, step) else None

    def _stands_for(self, step: Step, planned: Step) -> bool:
        return step.wind >= (1 - self._rig.wind.tolerance) * planned.wind

    def _note_step(self, is_added: bool) -> None:
        journal, job = self._journal, self._current
        journal.runs += job.runs
        if isinstance(job.step, DecayStep) and not job.step.past_onset:
            journal.highest_wind = max(journal.highest_wind, self._rig.speed_at_model(job.step.wind))
        frequencies = [mode.frequency for run in job.analysis.runs for decay in run.decays for mode in decay.modes]
        if frequencies and not job.step.wind:
            journal.trusted_wind = FIRST_VELOCITY * max(frequencies) * self._rig.model.width
        notes = {
            "Added, to approach flutter with care.": is_added,
            f"Repeated {job.retries} poor {'runs' if job.retries > 1 else 'run'}.": job.retries,
            "Precise enough.": len(job.runs) < job.step.repeats,
        }
        note = " ".join(text for text, applies in notes.items() if applies)
        self._finished.append(StepReport(step=job.step.model_dump(), note=note, analysis=job.analysis))

    def _ask_forecast(self, workers: Workers) -> None:
        if self._journal.policy.predict and self._journal.highest_wind:
            self._question = Identify(runs=self._journal.runs, scope="forecast")
            workers.ask(self._question)

    def _hear_forecast(self, workers: Workers) -> None:
        if self._question and (answer := workers.answer(self._question)):
            self._question, self._forecast, self._forecasts = None, answer, self._forecasts + 1

    def _await_forecast(self, bench: Bench, workers: Workers) -> Procedure[FlutterResult | None]:
        """A forecast that is late or has failed allows no more wind."""
        if self._question:
            bench.activity = "Predicting the flutter speed"
            answer = yield from answer_to(self._question, bench, workers, FORECAST_SECONDS)
            self._hear_forecast(workers)
            yield State.SETTLING
            return answer and answer.flutter
        return self._forecast.flutter

    def _conclude(self, bench: Bench, workers: Workers) -> Procedure[None]:
        flutter = yield from self._await_forecast(bench, workers)
        if flutter and flutter.is_known:
            self._result = self._forecast
        else:
            bench.activity, question = "Analysing all runs", Identify(runs=self._journal.runs, scope="campaign")
            workers.ask(question)
            self._result = yield from answer_to(question, bench, workers, FORECAST_SECONDS)
