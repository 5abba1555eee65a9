"""Descriptions of rigs, steps, plans, campaigns and runs, and the errors that every layer raises."""

from ..common.errors import InputError, WindrigError

__all__ = ["InputError", "WindrigError"]
