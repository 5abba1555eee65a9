"""How fast a sweep may let the wind blow next. Speeds are those at the model."""

from ...analysis.results import FlutterResult
from ...config.plan import Policy

FIRST_VELOCITY = 4.0  # U/(fB) of the fastest mode, which is taken on trust
BOLDEST_RISE = 1.25  # while the flutter speed is not yet known
LEAST_RISE = 1.03  # a smaller gain in wind tells nothing new


def allowed_wind(policy: Policy, flutter: FlutterResult | None, highest: float, on_trust: float) -> float:
    """`highest` is the wind that the model has stood so far."""
    if flutter is None:
        return max(highest, on_trust)
    allowed = policy.share * (flutter.lower or flutter.speed or flutter.searched)
    if not flutter.is_known:
        allowed = max(allowed, min(BOLDEST_RISE * highest, policy.share * (flutter.speed or flutter.searched)))
    if flutter.damping_trend:
        allowed = min(allowed, (highest + flutter.damping_trend) / 2)
    return max(allowed, highest)
