"""What a client can have the rig do: one step, or a sweep of them."""

from .schedule import Schedule, schedule

__all__ = ["Schedule", "schedule"]
