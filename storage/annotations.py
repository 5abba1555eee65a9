"""What users add to their runs afterwards. It goes into a plain file beside them, since a run is never rewritten."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomlkit
from filelock import FileLock
from pydantic import Field, model_validator

from ..common.files import write_file
from ..common.text import decoded
from ..config.rig import ModelChanges
from ..config.run import RunHeader
from ..config.steps import require_radians
from ..config.units import ANGLE
from ..config.validation import Label, Note, StrictModel, load, validate

FILE = "notes.toml"
LOCK_SECONDS = 10.0


class Annotation(StrictModel):
    """`left_out` is the reason. The other keys replace those of the run's step, and an empty label takes one away."""

    note: Note | None = None
    left_out: Annotated[Note, Field(min_length=1)] | None = None
    angle: Annotated[float, ANGLE] | None = None
    configuration: Label | Literal[""] | None = None
    flow: Label | Literal[""] | None = None
    model: ModelChanges | None = None

    def applied_to(self, header: RunHeader) -> RunHeader:
        changes = {key: value for key, value in self if value is not None and key != "left_out"}
        changes |= {key: None for key in ("configuration", "flow") if changes.get(key) == ""}
        if "configuration" in changes and changes["configuration"] != header.step.configuration:
            changes["model"] = self.model
        return header.model_copy(update={"step": header.step.model_copy(update=changes)})

    @model_validator(mode="after")
    def _has_a_likely_angle(self) -> Self:
        require_radians(self.angle)
        return self


class Notes(StrictModel):
    run: dict[str, Annotation] = Field(default_factory=dict)


def read_annotations(folder: Path) -> dict[str, Annotation]:
    """By the name of the run's file."""
    return load(Notes, folder / FILE).run if (folder / FILE).exists() else {}


def annotate(run: Path, changes: dict[str, Any]) -> None:
    """Set these keys for a run, and take away those that are None. The file's comments stay."""
    path = run.with_name(FILE)
    with FileLock(run.with_name(f".{FILE}.lock"), LOCK_SECONDS):
        read_annotations(run.parent)  # so that a broken file is named, and not replaced
        document = tomlkit.parse(decoded(path.read_bytes()) if path.exists() else "")
        table = document.setdefault("run", tomlkit.table(is_super_table=True)).setdefault(run.name, tomlkit.table())
        for key, value in changes.items():
            table.pop(key, None) if value is None else table.update({key: value})
        validate(Annotation, table.unwrap(), f"The notes of {run.name}")
        write_file(path, tomlkit.dumps(document).encode(), keep_backup=True)
