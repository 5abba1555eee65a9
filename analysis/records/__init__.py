"""Runs and other people's records, brought into one form."""

from ...config.cases import Setting
from .loads import read_loads
from .recordings import Recording, Source, classify_run, find_sources, run_source
from .run_list import correct_runs, list_runs

__all__ = [
    "Recording",
    "Setting",
    "Source",
    "classify_run",
    "correct_runs",
    "find_sources",
    "list_runs",
    "read_loads",
    "run_source",
]
