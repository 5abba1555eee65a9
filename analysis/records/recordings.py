"""Runs and other people's records, brought into one form: SI units, heave down."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import IdentificationError, InputError
from ...common.files import note_input
from ...config.campaign import Campaign, Record
from ...config.cases import Case, Setting
from ...config.rig import Rig
from ...config.validation import load
from ...identification.air import air_density
from ...storage.folder import finished_runs
from ...storage.runs import Run, open_run
from ...storage.tables import read_table
from .campaigns import expand_records, read_signals

MAX_LEFTOVER = 0.05  # of the position sensors' own motion
LEAST_MOTION = 2e-4  # m; with less, what is left over is their noise


@dataclass(frozen=True)
class Recording:
    name: str
    case: Case
    setting: Setting
    wind: float
    density: float
    rate: float
    signals: Mapping[str, Floats]
    events: Mapping[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False
    run: Run | None = None
    title: str = ""

    def stack(self, *names: str) -> Floats:
        return np.array([self.signals[name] for name in names])


class Source(NamedTuple):
    """A recording that is read only when its turn comes."""

    name: str
    open: Callable[[], AbstractContextManager[Recording]]


def find_sources(path: Path, rig_file: str | None = None) -> list[Source]:
    """The runs of a data folder, or the records of a campaign file. A rig file corrects the runs' calibration."""
    rig = load(Rig, Path(rig_file)) if rig_file else None
    if not path.exists():
        raise InputError(f"There is no {path}. Give a folder of runs, or a campaign.toml.")
    if path.is_dir() and (runs := finished_runs(path)):
        return [run_source(run, rig) for run in runs]
    if path.suffix == ".h5":
        return [run_source(path, rig)]
    if path.is_dir() and not (path := path / "campaign.toml").exists():
        raise InputError(f"{path.parent} holds no runs. Give the service's data folder, or a campaign.toml.")
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path} is one record. Give it to `windrig modes`, or list it in a campaign.toml.")
    if rig:
        raise InputError("--rig corrects windrig's own runs. For a campaign, give `scale` under [columns].")
    campaign = load(Campaign, path)
    shared = campaign.model_copy(update={"record": []})  # each source may be sent to another process
    records = list(expand_records(campaign, path.parent))
    for record in records:
        note_input(path.parent / record.file)  # here, since another process may read it
    return [Source(r.file, partial(_open_record, shared, r, path.parent / r.file)) for r in records]


def run_source(path: Path, rig: Rig | None = None) -> Source:
    return Source(path.name, partial(_open_run, path, rig))


def classify_run(run: Run) -> tuple[Case, Setting]:
    return Case(model=run.rig.model), Setting.of(run.header.step)


@contextmanager
def _open_run(path: Path, rig: Rig | None) -> Iterator[Recording]:
    try:
        whole = open_run(path, rig)
    except InputError as error:  # one stray file must not stop the analysis of a folder
        raise IdentificationError(str(error)) from error
    with whole:
        run = whole.condensed()
        if run.outcome != "complete":
            raise IdentificationError(f"Its outcome is '{run.outcome}'. {run.reason}")
        yield Recording(
            path.name,
            *classify_run(run),
            wind=run.wind if run.header.step.wind else 0.0,
            density=run.density,
            rate=run.rate,
            signals=run,
            events=run.events,
            warnings=[*run.header.warnings, *_sensor_warnings(run)],
            simulated=run.header.simulated,
            run=run,
            title=run.rig.name,
        )


def _sensor_warnings(run: Run) -> Iterator[str]:
    motion = run.all_of("position").std(axis=1).max()
    if motion > LEAST_MOTION and run["leftover"].std() > MAX_LEFTOVER * motion:
        yield "The position sensors do not move as one rigid body. Check their gains, signs and places."


@contextmanager
def _open_record(campaign: Campaign, record: Record, path: Path) -> Iterator[Recording]:
    table = read_table(path, campaign.reading)
    signals, rate = read_signals(campaign, table)
    case, setting, density = Case(model=campaign.model), Setting.of(record), air_density(campaign.air)
    warnings = [warning.removeprefix(f"{path}: ") for warning in table.warnings]
    yield Recording(
        record.file, case, setting, setting.wind, density, rate, signals, warnings=warnings, title=campaign.title
    )
