"""The acquisition service: one loop that reads a block, runs the guards, and advances the job."""

from .backend import Backend
from .loop import Service

__all__ = ["Backend", "Service"]
