"""Loads per unit motion, from forced vibration."""

from .rational import MIN_WINDS, fit_rational
from .response import ESTIMATORS, Response, inertia_at, measure_response, without_resonance

__all__ = ["ESTIMATORS", "MIN_WINDS", "Response", "fit_rational", "inertia_at", "measure_response", "without_resonance"]
