"""The process that identifies each run as soon as it is closed, and forecasts flutter. It never writes to a run."""

import logging
from collections.abc import Callable
from contextlib import closing, suppress
from functools import lru_cache, partial
from pathlib import Path
from threading import Event

from ..analysis.options import Options
from ..analysis.pipeline import Fitted, aggregate, fit
from ..analysis.records import classify_run, run_source
from ..analysis.results import Analysis
from ..common.errors import WindrigError
from ..common.files import write_file
from ..config.cases import Case, Setting
from ..config.run import RunHeader
from ..identification.warm_up import compile_kernels
from ..storage.folder import finished_runs, result_path
from ..storage.runs import open_run
from .link import ServiceLink
from .messages import Identified, Identify

MOST_REFERENCES = 20  # more would delay the answer, and not sharpen it
SPARE_FITS = 40  # a step's runs and their references

log = logging.getLogger(__name__)


def identify_runs(address: str, folder: Path, has_decays: bool, stop: Event) -> None:
    compile_kernels(has_decays)
    RunHeader.model_rebuild()  # else the first run would wait for its schema
    with closing(ServiceLink(address, "analyst")) as link:
        Analyst(link, folder, stop).run()


class SupersededError(Exception):
    """Nobody wants this answer any more."""


class Analyst:
    """A campaign's fit takes seconds, so it stops to listen, and a step's own question goes first."""

    def __init__(self, link: ServiceLink, folder: Path, stop: Event) -> None:
        self._link, self._folder, self._stop = link, folder, stop
        self._waiting: Identify | None = None
        self._campaign: set[str] = set()
        self._fits: dict[str, Fitted] = {}

    def run(self) -> None:
        while not self._stop.is_set():
            self._listen(patience=0.05)
            question, self._waiting = self._waiting, None
            if question:
                with suppress(SupersededError):
                    self._answer(question, self._analyse_campaign)

    def _listen(self, patience: float) -> None:
        while message := self._link.receive(patience):
            match message[0]:
                case Identify(scope="step") as question:
                    self._answer(question, self._analyse_step)
                case Identify() as question:
                    self._waiting = question
            patience = 0

    def _answer(self, question: Identify, analyse: Callable[[Identify], Analysis]) -> None:
        try:
            analysis = analyse(question)
        except SupersededError:
            raise
        except Exception as error:
            log.exception("The analysis of %s failed.", question.runs[-1:])
            analysis = Analysis(warnings=[f"The runs are stored, but their analysis failed: {error}"])
        self._link.send(Identified(question=question, analysis=analysis))

    def _analyse_step(self, question: Identify) -> Analysis:
        """The step's own runs, against the latest still-air runs of the same test in their folder."""
        last = self._folder / question.runs[-1]
        own, others = (
            _classified(last),
            [path for path in finished_runs(self._folder) if path.name not in question.runs],
        )
        references = sorted(filter(partial(_fitness, own), others), key=partial(_fitness, own))
        fitted = [self._fitted(path.name) for path in references[-MOST_REFERENCES:]]
        analysis = aggregate([self._fitted(run) for run in question.runs], Options(), fitted)
        with suppress(OSError):  # a convenience, which a full disk must not turn into a failure
            write_file(result_path(last), analysis.model_dump_json(indent=1).encode())
        return analysis

    def _analyse_campaign(self, question: Identify) -> Analysis:
        def look_up(*_: object) -> None:
            self._listen(patience=0)
            if self._waiting or self._stop.is_set():
                raise SupersededError

        self._campaign, fitted = set(question.runs), []
        for run in question.runs:
            fitted.append(self._fitted(run))
            look_up()
        return aggregate(fitted, Options(is_forecast=question.scope == "forecast"), progress=look_up)

    def _fitted(self, run: str) -> Fitted:
        """The fits of the latest sweep are kept, and a few that were used last."""
        fitted = self._fits[run] = self._fits.pop(run, None) or fit(run_source(self._folder / run), Options())
        for stale in [name for name in self._fits if name not in self._campaign][:-SPARE_FITS]:
            del self._fits[stale]
        return fitted


def _fitness(own: tuple[Case, Setting] | None, reference: Path) -> int:
    """How well a run serves as still air: 2 as the very reference, 1 as a stand-in, and otherwise 0."""
    if not (own and (other := _classified(reference)) and other[0] == own[0] and own[1].refers_to(other[1])):
        return 0
    return 2 if other[1] == own[1].reference else 1


@lru_cache(maxsize=10_000)
def _classified(path: Path) -> tuple[Case, Setting] | None:
    with suppress(WindrigError), open_run(path) as run:
        return classify_run(run)
    return None
