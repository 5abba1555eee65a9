"""What a fit of one decay gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...common.arrays import Complexes, Floats
from ..repeats import Estimate
from .uncertainty import Uncertainty


@dataclass(frozen=True)
class Mode:
    """Undamped frequency in Hz and damping as a ratio, each with its standard deviation."""

    frequency: float
    damping: float
    frequency_std: float
    damping_std: float


@dataclass(frozen=True)
class DecayFit:
    """signals = offsets + Σ Re(amplitudes · exp(poles · t)), with t in seconds from the first sample.

    Attributes:
        method: The name of the method that found the poles.
        explained: Each channel's R², or 0 if the channel is constant.
        poles: One for each mode, per second, by rising frequency.
        amplitudes: Complex, as (channels, modes), in the signals' units.
        offsets: One for each channel.
    """

    method: str
    explained: Floats
    poles: Complexes
    amplitudes: Complexes
    offsets: Floats
    _sought: int = field(repr=False)
    # In the fit's own units: per sample, and for channels that `_restore` turns back into the given ones.
    _uncertainty: Uncertainty = field(repr=False)
    _rate: float = field(repr=False)
    _restore: Floats = field(repr=False)

    @property
    def r2(self) -> float:
        """The product of the channels' R², which is Andersen's (2018) joint figure of merit."""
        return float(np.prod(self.explained[self.explained > 0]))

    @property
    def warnings(self) -> list[str]:
        """Sentences on what the record does not determine."""
        found = len(self.poles)
        return [f"The record determines only {found} of {self._sought} modes."] if found < self._sought else []

    @cached_property
    def modes(self) -> list[Mode]:
        """Each mode's frequency and damping, by rising frequency."""
        blocks = (self._uncertainty.covariance[i : i + 2, i : i + 2].tolist() for i in range(0, 2 * len(self.poles), 2))
        return [_mode(pole, block, self._rate) for pole, block in zip(self.poles.tolist(), blocks, strict=True)]

    def at(self, times: Floats) -> Floats:
        """The fitted signals at these times in seconds, as (channels, times)."""
        return self.offsets[:, None] + (self.amplitudes @ np.exp(np.outer(self.poles, times))).real

    def estimate(self, function: Callable[[Complexes, Complexes], Floats]) -> Estimate:
        """A function of the poles and amplitudes, with the fit's uncertainty carried through it.

        The function must also take a stack of both, along a first axis.
        """
        value, step = function(self.poles, self.amplitudes), 1e-3
        errors = step * self._uncertainty.independent_errors()
        moved = function(self.poles + self._rate * errors[:, 0], self.amplitudes + self._restore @ errors[:, 1:])
        return Estimate(value, np.linalg.norm(moved - value, axis=0) / step)


def _mode(pole: complex, covariance: list[list[float]], rate: float) -> Mode:
    """The frequency moves with the pole's length, and the damping with its direction."""
    ((real, mixed), (_, imag)), unit = covariance, pole / abs(pole)
    along = unit.real**2 * real + 2 * unit.real * unit.imag * mixed + unit.imag**2 * imag
    across = real + imag - along
    return Mode(
        abs(pole) / (2 * np.pi),
        -unit.real,
        rate * abs(along) ** 0.5 / (2 * np.pi),
        rate * abs(across) ** 0.5 * unit.imag / abs(pole),
    )
