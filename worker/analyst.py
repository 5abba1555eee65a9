"""The process that identifies each run as soon as it is closed, and forecasts flutter. It never writes to a run."""

import logging
from collections.abc import Callable
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path
from threading import Event

from ..analysis.cases import Fitted
from ..analysis.findings import Findings
from ..analysis.options import Options
from ..analysis.pipeline import aggregate, fit
from ..analysis.records import classify_run, run_source
from ..analysis.results import Analysis
from ..common.errors import InputError, WindrigError
from ..common.files import write_file
from ..config.cases import Case, Setting
from ..config.run import RunHeader
from ..identification.warm_up import compile_kernels
from ..storage.annotations import Annotation, read_annotations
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
        self._fits: dict[tuple[str, Annotation | None], Fitted] = {}
        self._memory: dict[tuple[Case, str], Findings] = {}
        self._notes: dict[str, Annotation] = {}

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
            with suppress(InputError):  # `analyse` names a broken file, and a sweep goes on with what it last read
                self._notes = read_annotations(self._folder)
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
        own = self._classified(last)

        def fitness(path: Path) -> int:
            return _fitness(own, self._classified(path))

        others = [path for path in finished_runs(self._folder) if path.name not in question.runs]
        references = sorted(filter(fitness, others), key=fitness)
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

        self._campaign, fitted = {*question.references, *question.runs}, []
        for run in (*question.runs, *question.references):
            fitted.append(self._fitted(run))
            look_up()
        options, count = Options(is_forecast=question.scope == "forecast"), len(question.runs)
        return aggregate(fitted[:count], options, fitted[count:], look_up, self._memory)

    def _classified(self, path: Path) -> tuple[Case, Setting] | None:
        header, annotation = _header(path), self._notes.get(path.name, Annotation())
        return classify_run(annotation.applied_to(header)) if header and not annotation.left_out else None

    def _fitted(self, run: str) -> Fitted:
        """The fits of the latest sweep are kept, and a few that were used last."""
        key = run, self._notes.get(run)
        fitted = self._fits[key] = self._fits.pop(key, None) or fit(
            run_source(self._folder / run, None, key[1]), Options()
        )
        for stale in [key for key in self._fits if key[0] not in self._campaign][:-SPARE_FITS]:
            del self._fits[stale]
        return fitted


def _fitness(own: tuple[Case, Setting] | None, other: tuple[Case, Setting] | None) -> int:
    """How well a run serves as still air, from 0 for not at all. The very reference is best, and then the own case."""
    if not (own and other and own[0].shares_still_air_with(other[0]) and own[1].refers_to(other[1])):
        return 0
    return 1 + (own[0] == other[0]) + 2 * (other[1] == own[1].reference)


@lru_cache(maxsize=2000)
def _header(path: Path) -> RunHeader | None:
    with suppress(WindrigError), open_run(path) as run:
        return run.header
    return None
