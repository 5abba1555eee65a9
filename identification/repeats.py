"""Group repeats, screen them, and combine their estimates."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..common.arrays import Floats

SAME_AMPLITUDE = 0.1  # in its logarithm; a crank repeats better, and planned amplitudes differ by more
OUTLYING = 12.0  # stds; single records' stds leave out the air's memory, so this is wide

Member = TypeVar("Member")


class Estimate(NamedTuple):
    value: Floats
    std: Floats


def combine(repeats: Sequence[Estimate]) -> Estimate:
    """The mean of repeats. Its std comes from their scatter, or from their own stds if those say more."""
    values = np.array([repeat.value for repeat in repeats])
    variance = np.mean([repeat.std**2 for repeat in repeats], axis=0)
    if len(repeats) > 1:
        variance = np.maximum(variance, values.var(axis=0, ddof=1))
    return Estimate(values.mean(axis=0), np.sqrt(variance / len(repeats)))


def outliers(repeats: Sequence[Estimate]) -> dict[int, float]:
    """The repeats that lie far from the median, and how many standard deviations. It takes three to tell."""
    if len(repeats) < 3:
        return {}
    values, stds = np.array(repeats).swapaxes(0, 1).reshape(2, len(repeats), -1)
    distances = {}
    for index in range(len(repeats)):
        others = np.delete(values, index, axis=0)
        centre = np.median(others, axis=0)
        scale = np.max([1.48 * np.median(abs(others - centre), axis=0), np.median(stds, axis=0), stds[index]], axis=0)
        distances[index] = float(np.max(abs(values[index] - centre) / scale))
    far = {index: distance for index, distance in distances.items() if distance > OUTLYING}
    if 2 * len(far) >= len(repeats):  # they all differ, or one has dragged the others' median along
        worst = max(far, key=lambda index: far[index])
        return {worst: far[worst]} if far[worst] > 1.5 * sorted(far.values())[-2] else {}
    return far


def clusters(members: Iterable[Member], key: Callable[[Member], float], width: float) -> list[list[Member]]:
    """Groups by rising key, each no wider than `width`: repeats whose setting was measured, and not typed."""
    groups: list[list[Member]] = []
    for member in sorted(members, key=key):
        if groups and key(member) - key(groups[-1][0]) <= width:
            groups[-1].append(member)
        else:
            groups.append([member])
    return groups
