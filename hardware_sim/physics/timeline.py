"""The simulated rig's clock, its chance, and what is due to happen."""

import heapq
import math
from collections.abc import Callable
from itertools import count

import numpy as np

STEP = 1 / 2000


class Timeline:
    def __init__(self, seed: int) -> None:
        self.tick, self._seed = 0, seed
        self._due: list[tuple[int, int, Callable[[], object]]] = []
        self._order = count()
        self.reseed(0)

    def reseed(self, scene: int) -> None:
        """From here on, chance does not depend on how long the rig stood idle before."""
        self.random = np.random.default_rng([self._seed, scene])

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._due, (self.tick + math.ceil(seconds / STEP), next(self._order), action))

    def next_stretch(self, end: int) -> int:
        """Do what is due, and give the number of ticks in which nothing else happens."""
        while self._due and self._due[0][0] <= self.tick:
            heapq.heappop(self._due)[2]()
        return min(end, self._due[0][0] if self._due else end) - self.tick
