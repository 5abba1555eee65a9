"""Modes and system matrices from free decays."""

from .amplitude import Level, find_friction, measure_levels, start_at
from .identify import identify_decay, method_named
from .system import System, extract_derivatives, identify_system, modes_by_motion
from .windows import Decay, after_transient, find_decays

__all__ = [
    "Decay",
    "Level",
    "System",
    "after_transient",
    "extract_derivatives",
    "find_decays",
    "find_friction",
    "identify_decay",
    "identify_system",
    "measure_levels",
    "method_named",
    "modes_by_motion",
    "start_at",
]
