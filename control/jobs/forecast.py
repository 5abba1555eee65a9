"""The flutter speed of the case that a sweep is at, as the analyst predicts it from the runs so far."""

from ...analysis.results import Analysis, FlutterResult
from ...worker.messages import Identify
from ..bench.bench import Bench
from ..states import Procedure, State
from ..workers import Workers
from .journal import Journal
from .step import answer_to

FORECAST_SECONDS = 600.0  # a cold analyst has to compile its kernels first


class Forecast:
    """It is worked out while the rig goes on, and is waited for only when more wind is wanted."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._question: Identify | None = None
        self._case: str | None = None
        self.analysis, self.count = Analysis(), 0

    def ask(self, case: str, workers: Workers) -> None:
        progress = self._journal.cases.get(case)
        if case != self._case:
            self._case, self._question, self.analysis = case, None, Analysis()
        if self._journal.policy.predict and progress and progress.highest_wind:
            references = [run for run in self._journal.still_air if run not in progress.runs]
            self._question = Identify(runs=list(progress.runs), references=references, scope="forecast")
            workers.ask(self._question)

    def hear(self, workers: Workers) -> None:
        if self._question and (answer := workers.answer(self._question)):
            self._question, self.analysis, self.count = None, answer, self.count + 1

    def flutter(self, case: str, bench: Bench, workers: Workers) -> Procedure[FlutterResult | None]:
        """A forecast that is late or has failed allows no more wind."""
        if case != self._case:
            self.ask(case, workers)
        if self._question:
            bench.activity = "Predicting the flutter speed"
            answer = yield from answer_to(self._question, bench, workers, FORECAST_SECONDS)
            self.hear(workers)
            yield State.SETTLING
            return answer and answer.flutter
        return self.analysis.flutter
