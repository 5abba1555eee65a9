"""Whether the model's swing is growing, and where that leads before the wind can be down."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from ...common.arrays import Floats
from ...config.rig import Rig
from ...config.run import BLOCK_SECONDS

WINDOW, STRIDE, STRIDES = 15, 7, 4  # in blocks. A release is one rise, and flutter rises through all the strides
LEAST_SWING = 0.1  # of the limits, to both sides
REACTION_SECONDS = 3.0  # until a lowered wind has an effect
FORESIGHT_SECONDS = 6.0  # twice as long, so that an onset is stopped before the guard would trip
WEIGHTS = np.hanning(WINDOW + 2)[1:-1] / np.hanning(WINDOW + 2).sum()


class Growth:
    """The envelope weights heave and pitch by their masses, so that a beat between two modes is no growth."""

    def __init__(self, rig: Rig) -> None:
        self._masses = np.array([rig.model.mass, rig.model.inertia])
        self._limits = np.array([rig.limits.heave, rig.limits.pitch])
        self._blocks: deque[list[Floats]] = deque(maxlen=WINDOW)
        self._past: deque[tuple[float, Floats]] = deque(maxlen=STRIDE * STRIDES + 1)
        self.swing = self.rate = 0.0  # the largest share of a limit, and the sustained growth per second
        self.amplitude = 0.0  # as a share of a limit too, but about the mean position
        self.heading = 0.0  # the share of a limit that a sustained growth is heading for, if it levels off or not
        self.is_expected = False

    @property
    def level(self) -> float:
        """The logarithm of the envelope."""
        return self._past[-1][0] if self._past else -np.inf

    @property
    def projected(self) -> float:
        """The share of a limit that a sustained growth leads to, and otherwise 0."""
        return self.swing * float(np.exp(min(self.rate * REACTION_SECONDS, 10))) if self.rate > 0 else 0.0

    def restart(self) -> None:
        """At a release, so that it does not add to the rise that follows when the hands let go."""
        self._past.clear()

    def take(self, block: Mapping[str, Floats]) -> None:
        motions = np.array([block["heave"], block["pitch"]])
        self._blocks.append(
            [motions.mean(axis=1), np.mean(motions**2, axis=1), motions.min(axis=1), motions.max(axis=1)]
        )
        if len(self._blocks) == WINDOW:
            means, squares, lows, highs = np.array(self._blocks).transpose(1, 0, 2)
            centre, low, high = WEIGHTS @ means, lows.min(axis=0), highs.max(axis=0)
            self._past.append((0.5 * np.log(max(self._masses @ (WEIGHTS @ squares - centre**2), 1e-30)), centre))
            self.swing = float((np.maximum(-low, high) / self._limits).max())
            self.amplitude = float(((high - low) / 2 / self._limits).max())
            self.rate = self._sustained_rate(low, high)
            reach = abs(high + low) / 2 + (high - low) / 2 * self._further_growth() if self.rate > 0 else 0.0
            self.heading = float((reach / self._limits).max())

    def _further_growth(self) -> float:
        """A growth that levels off has a rate that falls with the squared amplitude, and ends where that is zero."""
        envelopes = np.array([envelope for envelope, _ in self._past])[::STRIDE]
        rates = np.diff(envelopes) / (STRIDE * BLOCK_SECONDS)
        squares = np.exp(envelopes[1:] + envelopes[:-1] - 2 * envelopes[-1])
        slope = np.cov(squares, rates)[0, 1] / np.var(squares, ddof=1)
        first = rates.mean() - slope * squares.mean()
        unchecked = float(np.exp(min(self.rate * FORESIGHT_SECONDS, 10)))
        return min(unchecked, max(1.0, np.sqrt(-first / slope))) if slope < 0 else unchecked

    def _sustained_rate(self, low: Floats, high: Floats) -> float:
        """A hand that lifts the model makes the envelope rise too, but moves it to one side only."""
        if len(self._past) != self._past.maxlen:
            return 0.0
        envelopes, centres = zip(*list(self._past)[::STRIDE], strict=True)
        swings = (np.minimum(high - centres[-3], centres[-3] - low) / self._limits).max() > LEAST_SWING
        return float(np.diff(envelopes).min()) / (STRIDE * BLOCK_SECONDS) if swings else 0.0
