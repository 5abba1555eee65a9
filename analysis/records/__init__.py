"""Runs and other people's records, brought into one form."""

from ...config.cases import Setting
from .inspection import Inspection, inspect
from .loads import read_loads
from .recordings import Recording, Source, classify_run, find_sources, run_source

__all__ = [
    "Inspection",
    "Recording",
    "Setting",
    "Source",
    "classify_run",
    "find_sources",
    "inspect",
    "read_loads",
    "run_source",
]
