"""Spectra of random signals."""

import scipy

from ..common.arrays import Complexes, Floats


def cross_spectrum(first: Floats, second: Floats, rate: float, length: int) -> tuple[Floats, Complexes]:
    """The frequencies in Hz, and the one-sided density per Hz, by Welch's (1967) method on pieces of that length.

    Of a signal with itself it is real, and is the power spectrum. Hann windows that overlap by three quarters weigh
    every instant alike; at the usual half, a repeated sweep comes out biased.
    """
    return scipy.signal.csd(first, second, rate, nperseg=length, noverlap=3 * length // 4)
