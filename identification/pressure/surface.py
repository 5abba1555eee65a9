"""Integrate the taps' pressures around the section's outline."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common.arrays import Floats, Mask
from ...common.errors import IdentificationError, InputError

PANELS = 2000  # around the outline; far finer than any taps
SHARP_CORNER = np.radians(35)  # at a sharper one the flow separates
MAX_GAP = 0.01  # of the outline's length, between a tap and the outline
QUIET = 0.25  # of the fluctuation that a tap's neighbours lead one to expect
ENOUGH_SAMPLES = 20_000  # to tell that
MAX_BRIDGED = 0.25  # of the taps; with more, the loads would be guessed


class Surface:
    """Points are (x, z), downwind and down. The pressure is linear between taps, and may jump at sharp corners."""

    def __init__(self, outline: ArrayLike, taps: ArrayLike) -> None:
        corners = np.array(outline, dtype=float) @ np.array([1, 1j])
        corners = corners[corners != np.roll(corners, -1)]
        if np.sum(corners.conj() * np.roll(corners, -1)).imag < 0:
            corners = corners[::-1]
        edges = np.roll(corners, -1) - corners
        is_sharp = abs(np.angle(edges / np.roll(edges, 1))) > SHARP_CORNER
        first = int(np.argmax(is_sharp))  # so that no face runs across the seam
        corners, edges, is_sharp = (np.roll(values, -first) for values in (corners, edges, is_sharp))

        counts = np.ceil(PANELS * abs(edges) / abs(edges).sum()).astype(int)
        self._panels = np.repeat(edges / counts, counts)
        self._centres = corners[0] + np.cumsum(self._panels) - self._panels / 2
        self._arcs = np.cumsum(abs(self._panels)) - abs(self._panels) / 2
        self._length = abs(edges).sum()
        self._faces = np.repeat(np.cumsum(is_sharp), counts)
        self._tap_panels = self._locate(np.array(taps, dtype=float) @ np.array([1, 1j]))

    def loads(self, pressures: Floats, usable: Mask, pitch: Floats) -> Floats:
        """Lift (down), moment (nose up) and drag per unit span, in the wind's axes."""
        normal, moment, tangential = self._weights(usable) @ pressures
        cosine, sine = np.cos(pitch), np.sin(pitch)
        return np.array([normal * cosine + tangential * sine, moment, tangential * cosine - normal * sine])

    def loads_per_pascal(self, usable: Mask, pitch: float) -> tuple[Floats, Floats]:
        """What each tap adds to those loads at this pitch, as (loads, taps), and the slope of that against the
        pitch.
        """
        lift, moment, drag = self.loads(np.eye(len(usable)), usable, np.array(pitch))
        return np.array([lift, moment, drag]), np.array([drag, 0 * moment, -lift])

    def _weights(self, usable: Mask) -> Floats:
        inward = 1j * self._panels
        weights = np.zeros((3, len(usable)))
        weights[:, usable] = np.array([inward.imag, (self._centres.conj() * inward).imag, inward.real]) @ self._spread(
            usable
        )
        return weights

    def usable(self, pressures: Floats, has_wind: bool) -> Mask:
        """A dead or blocked tap stays quiet while the pressure between its neighbours does not."""
        thinned = pressures[:, :: 1 + pressures.shape[1] // ENOUGH_SAMPLES]
        covariance, taps = np.atleast_2d(np.cov(thinned)), np.arange(len(pressures))
        usable = np.ptp(pressures, axis=1) > 1e-9
        if not usable.any():  # all is at rest
            return ~usable
        for tap in taps[usable] if has_wind and usable.sum() > 2 else ():
            others = usable & (taps != tap)
            mix = self._spread(others, self._tap_panels[[tap]])[0]
            gaps = abs(self._tap_panels[others] - self._tap_panels[tap])
            nearest = np.argsort(np.minimum(gaps, len(self._panels) - gaps))[:4]
            beside = np.median(np.diag(covariance)[others][nearest])  # one neighbour may sit on a sharp peak
            expected = min(mix @ covariance[np.ix_(others, others)] @ mix, beside)
            usable[tap] = covariance[tap, tap] >= QUIET**2 * expected
        if (~usable).mean() > MAX_BRIDGED:
            raise IdentificationError(f"{(~usable).sum()} of {len(taps)} taps are dead or blocked. Check the tubes.")
        return usable

    def _locate(self, taps: NDArray[np.complex128]) -> NDArray[np.intp]:
        gaps = abs(taps[:, None] - self._centres)
        for tap in np.flatnonzero(gaps.min(axis=1) > MAX_GAP * self._length):
            raise InputError(f"The tap at ({taps[tap].real:g}, {taps[tap].imag:g}) is off model.outline. Correct it.")
        return gaps.argmin(axis=1)

    def _spread(self, usable: Mask, panels: NDArray[np.intp] | slice = slice(None)) -> Floats:
        """The pressure on panels per pascal at each usable tap: (panels, taps)."""
        arcs, faces, own = self._arcs[panels], self._faces[panels], self._tap_panels[usable]
        order = np.argsort(own)
        following = np.searchsorted(self._arcs[own[order]], arcs)
        before, after = order[following - 1], order[following % len(own)]
        behind, ahead = (arcs - self._arcs[own[before]]) % self._length, (self._arcs[own[after]] - arcs) % self._length
        share = behind / np.maximum(behind + ahead, 1e-12)
        is_before_here, is_after_here = (self._faces[own[side]] == faces for side in (before, after))
        share = np.where(is_before_here == is_after_here, share, is_after_here)
        spread, rows = np.zeros((len(arcs), len(own))), np.arange(len(arcs))
        spread[rows, before] = 1 - share
        spread[rows, after] += share
        return spread
