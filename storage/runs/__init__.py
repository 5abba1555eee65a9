"""One HDF5 file per run. docs/run-format.md describes it."""

from .reader import Run, is_a_run, open_run
from .recovery import UnreadableError, reopen
from .verification import runs_in
from .writer import RunWriter

__all__ = ["Run", "RunWriter", "UnreadableError", "is_a_run", "open_run", "reopen", "runs_in"]
