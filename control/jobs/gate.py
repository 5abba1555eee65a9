"""How fast a sweep may let the wind blow next. Speeds are those at the model."""

import math

from ...analysis.results import FlutterResult
from ...config.plan import Policy
from ..steps.onset import STAGE_RISE

FIRST_VELOCITY = 4.0  # U/(fB) of the fastest mode, up to which the first wind is approached without a forecast
BOLDEST_RISE = 1.25  # while the flutter speed is not yet known
LEAST_RISE = 1.03  # a smaller gain in wind tells nothing new


def allowed_wind(
    policy: Policy, flutter: FlutterResult | None, highest: float, on_trust: float, onset: float | None = None
) -> float:
    """`highest` is the wind that the model has stood in this case, and `onset` the stage at which it was seen to
    grow.
    """
    below_onset = policy.share * (onset or math.inf)
    if flutter is None:
        return max(highest, min(on_trust, below_onset / STAGE_RISE))
    allowed = policy.share * (flutter.lower or flutter.speed or flutter.searched)
    if not flutter.is_known:
        allowed = max(allowed, min(BOLDEST_RISE * highest, policy.share * (flutter.speed or flutter.searched)))
    if flutter.damping_trend:
        allowed = min(allowed, (highest + flutter.damping_trend) / 2)
    return max(min(allowed, below_onset), highest)
