"""The process that identifies each run as soon as it is closed, and forecasts flutter. It never writes to a run."""

import logging
from collections.abc import Callable
from contextlib import closing, suppress
from functools import lru_cache, partial
from pathlib import Path
from threading import Event

from ..config.errors import WindrigError
from ..config.host.files import write_file
from ..config.run import RunHeader
from ..identification.warm_up import compile_kernels
from ..storage.runs.folder import finished_runs, result_path
from .analysis.options import Options
from .analysis.pipeline import Fitted, conclude, fit
from .analysis.recordings import Setting, run_source, setting_of_run
from .link import ServiceLink
from .messages import Identified, Identify
from .results import Analysis

MOST_REFERENCES = 20
SPARE_FITS = 40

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
        setting = _setting(last)
        others = (path for path in finished_runs(self._folder) if path.name not in question.runs)
        references = [path for path in others if setting and setting.refers_to(_setting(path))]
        references.sort(key=partial(_is_alike, setting))
        fitted = [self._fitted(path.name) for path in references[-MOST_REFERENCES:]]
        analysis = conclude([self._fitted(run) for run in question.runs], Options(), fitted)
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
        return conclude(fitted, Options(is_forecast=question.scope == "forecast"), progress=look_up)

    def _fitted(self, run: str) -> Fitted:
        """The fits of the latest sweep are kept, and a few that were used last."""
        fitted = self._fits[run] = self._fits.pop(run, None) or fit(run_source(self._folder / run), Options())
        for stale in [name for name in self._fits if name not in self._campaign][:-SPARE_FITS]:
            del self._fits[stale]
        return fitted


def _is_alike(setting: Setting | None, reference: Path) -> bool:
    return bool(setting and setting._replace(wind=0) == _setting(reference))


@lru_cache(maxsize=10_000)
def _setting(path: Path) -> Setting | None:
    with suppress(WindrigError):
        return setting_of_run(path)
    return None
