"""The mean twist that the wind adds to the angle that was set."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..config.cases import Case
from .records import Recording
from .results import Twist


class MeanPitch(NamedTuple):
    wind: float
    pitch: float
    case_key: str
    is_from_rest: bool

    @classmethod
    def of(cls, recording: Recording, pitch: float) -> "MeanPitch | None":
        is_from_rest = recording.pitch_zero == "rest"
        return cls(recording.wind, float(pitch), recording.case.key, is_from_rest) if recording.pitch_zero else None


def twists(case: Case, steps: Sequence[Sequence[MeanPitch | None]]) -> list[Twist]:
    """One for each step in wind, from its repeats.

    Unless the pitch was tared at rest, its zero is that of the case's own still air. Without that, it is where the
    three lowest winds point, since a small twist grows with U².
    """
    own = [kept for step in steps if (kept := [each for each in step if each and each.case_key == case.key])]
    means = sorted((np.mean([each.wind for each in step]), np.mean([each.pitch for each in step])) for step in own)
    still, windy = [pitch for wind, pitch in means if not wind], np.array([mean for mean in means if mean[0]])
    if all(each.is_from_rest for step in own for each in step):
        zero = 0.0
    elif still:
        zero = np.mean(still)
    elif len(windy) > 1 and np.ptp(windy[:3, 0]) > 0:
        zero = np.polyfit(windy[:3, 0] ** 2, windy[:3, 1], 1)[1]
    else:
        return []
    return [Twist(wind=wind, twist=pitch - zero) for wind, pitch in windy]
