"""Calibrations: their measurements, their fits, and what they write to the rig file."""

__all__: list[str] = []
