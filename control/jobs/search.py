"""Where a search for lock-in goes next.

It climbs in coarse steps, and in fine ones while the amplitude is raised. On the way down it strides over what was
calm, and steps finely through each range and below it, since the swing may hold on to a lower wind than it began at.
"""

from collections.abc import Sequence

import numpy as np

from ...config.steps import COARSE_RISE
from .journal import Visit

FINE_RISE, FINE_FALL, COARSE_FALL = 1.02, 1.03, 1.25
RAISED = 3.0  # times the background, which grows with about U²
LEAST_RAISED, SURELY_RAISED = 0.01, 0.1  # of the limits; below the first nobody cares, and no gust reaches the second


def next_wind(visits: Sequence[Visit], lowest: float, highest: float) -> tuple[float, bool] | None:
    """And whether that is on the way up. `highest` may have come down since the last visit."""
    if not visits:
        return (lowest, True) if lowest <= highest else None
    last, raised = visits[-1], _raised(visits)
    if last.is_upward and last.wind * FINE_RISE**0.5 < highest:
        return round(min(last.wind * (FINE_RISE if raised[-1] else COARSE_RISE), highest), 3), True
    here = min(last.wind, highest * FINE_FALL)
    ahead = [
        visit.wind * FINE_FALL
        for visit, is_raised in zip(visits, raised, strict=True)
        if is_raised and visit.is_upward and visit.wind < here
    ]
    wind = here / FINE_FALL if raised[-1] else min(here / FINE_FALL, max([here / COARSE_FALL, *ahead]))
    return (round(max(wind, lowest), 3), False) if here > lowest * FINE_RISE**0.5 else None


def _raised(visits: Sequence[Visit]) -> list[bool]:
    shares, winds = np.array([visit.shares for visit in visits]), np.array([[visit.wind] for visit in visits])
    background = np.quantile(shares / winds**2, 0.15, axis=0) * winds**2
    return np.any((shares > np.maximum(RAISED * background, LEAST_RAISED)) | (shares > SURELY_RAISED), axis=1).tolist()
