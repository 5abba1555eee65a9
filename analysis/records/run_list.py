"""The runs of a folder at a glance, and the corrections that users make to them."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...config.cases import CASE_KEYS
from ...config.run import WIND_EVENT
from ...storage.annotations import Annotation, annotate, read_annotations
from ...storage.folder import PARTIAL, finished_runs
from ...storage.runs import is_a_run, open_run, runs_in
from ..results import OfCase


class ListedRun(OfCase):
    """`status` is "counts", "left out", "spoilt by the wind", "unreadable" or else its outcome, and `reason` says
    why.
    """

    file: str
    test: str | None = None
    wind: float | None = None
    outcome: str
    status: str
    reason: str = ""
    note: str = ""


def list_runs(data: Path) -> list[ListedRun]:
    """From their headers alone, so the wind is the one that was asked for."""
    notes = read_annotations(data if data.is_dir() else data.parent)
    return [_listed(path, notes.get(path.name) or Annotation()) for path in runs_in(data)]


def correct_runs(data: Path, chosen: list[str], changes: dict[str, Any]) -> list[str]:
    """Annotate the runs with these names or numbers, and give their names."""
    runs = finished_runs(data) if data.is_dir() else runs_in(data)
    paths = [_find(runs, name, data) for name in chosen] if data.is_dir() else runs
    if not paths:
        raise InputError("No run is chosen. Give its number or its name with --run.")
    if changes.get("configuration") is not None:
        changes = changes | {"model": _model_of(paths[0].parent, changes["configuration"])}
    for path in paths:
        annotate(path, changes)
    return [path.name for path in paths]


def _listed(path: Path, annotation: Annotation) -> ListedRun:
    if not is_a_run(path):
        status = "being written" if path.suffix == PARTIAL else "unreadable"
        return ListedRun(file=path.name, outcome=status, status=status)
    try:
        with open_run(path) as run:
            step = annotation.applied_to(run.header).step
    except InputError as error:
        return ListedRun(file=path.name, outcome="unreadable", status="unreadable", reason=str(error))
    if run.outcome == "complete":
        status, reason = ("left out", annotation.left_out) if annotation.left_out else ("counts", "")
    else:
        status, reason = "spoilt by the wind" if WIND_EVENT in run.events else run.outcome, run.reason
    described = step.model_dump(include={"test", "note", *CASE_KEYS})
    wind = run.rig.speed_at_model(step.wind)
    return ListedRun(file=path.name, wind=wind, outcome=run.outcome, status=status, reason=reason, **described)


def _find(runs: list[Path], name: str, folder: Path) -> Path:
    found = [run for run in runs if Path(name).name in (run.name, run.stem) or run.name.startswith(f"{name:0>4}_")]
    if len(found) != 1:
        raise InputError(f"{folder} has {len(found)} runs '{name}'. Give one of the names that `windrig runs` lists.")
    return found[0]


def _model_of(folder: Path, configuration: str) -> dict[str, Any] | None:
    """A run that gets another configuration's label needs that one's masses too, which its runs hold."""
    notes = read_annotations(folder)
    for path in reversed(finished_runs(folder)):
        with suppress(InputError), open_run(path) as run:
            step = notes.get(path.name, Annotation()).applied_to(run.header).step
            if step.configuration == configuration and step.model:
                return step.model.model_dump(mode="json", exclude_none=True)
    return None
