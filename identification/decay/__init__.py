"""Modes and system matrices from free decays."""

from .amplitude import AmplitudeLaw, Envelope, Level, envelopes, fit_amplitude_law, measure_levels, start_at
from .identify import identify_decay, method_named
from .system import System, extract_derivatives, identify_system, modes_by_motion, modes_of
from .windows import Decay, after_transient, find_decays

__all__ = [
    "AmplitudeLaw",
    "Decay",
    "Envelope",
    "Level",
    "System",
    "after_transient",
    "envelopes",
    "extract_derivatives",
    "find_decays",
    "fit_amplitude_law",
    "identify_decay",
    "identify_system",
    "measure_levels",
    "method_named",
    "modes_by_motion",
    "modes_of",
    "start_at",
]
