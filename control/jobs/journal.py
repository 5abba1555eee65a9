"""A sweep's place in its plan, kept on disk so that it can go on after a crash."""

from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from ...common.errors import WindrigError
from ...common.files import write_file
from ...config.plan import Policy
from ...config.rig import Model, Rig
from ...config.steps import Step
from ..steps.kinds import accept

FILE = "sweep.json"


class Journal(BaseModel):
    """Winds are those at the model."""

    format_version: int = 1
    model: Model
    policy: Policy
    todo: list[Step]
    runs: list[str] = Field(default_factory=list)
    highest_wind: float = 0.0
    trusted_wind: float = 0.0

    def save(self, folder: Path) -> None:
        try:
            write_file(folder / FILE, self.model_dump_json().encode())
        except OSError as error:
            raise WindrigError(f"Cannot write {folder / FILE}: {error.strerror}. Make room on the disk.") from error


def unfinished_sweep(folder: Path, rig: Rig) -> Journal:
    """Its steps are checked again, since the rig file may have changed."""
    try:
        journal = Journal.model_validate_json((folder / FILE).read_bytes())
    except (OSError, ValidationError):
        journal = None
    if not (journal and journal.todo):
        raise WindrigError(f"No sweep is paused, or unfinished in {folder}. Start one with `windrig sweep`.")
    if journal.model != rig.model:
        raise WindrigError("The unfinished sweep is of another model. Start a new one with `windrig sweep`.")
    journal.todo = [accept(rig, step.model_dump()) for step in journal.todo]
    return journal
