"""What a tube does to a pressure on its way to the sensor, and how to undo it."""

from collections.abc import Callable

import numpy as np
import scipy

from ...common.arrays import Complexes, Floats
from ...config.rig import MeasuredTube, Tube

GAMMA, PRANDTL, VISCOSITY, GAS_CONSTANT = 1.4, 0.707, 1.82e-5, 287.05  # of air at 20 °C, in SI
KNOWN_POINTS = 5000  # Bessel functions are dear, and a tube's response is smooth
WEAKEST = 0.2  # what a tube passes less of is not amplified further, since it is mostly noise


def transfer(tube: Tube | MeasuredTube, frequencies: Floats, kelvin: float, pressure: float) -> Complexes:
    """Sensor over tap, for the time factor exp(iωt)."""
    if isinstance(tube, Tube):
        return _bergh_tijdeman(tube, 2 * np.pi * np.maximum(frequencies, 1e-9), kelvin, pressure)
    is_moving = np.array(tube.frequency) > 0
    known, gain, phase = (np.array(column)[is_moving] for column in (tube.frequency, tube.gain, tube.phase))
    known, gain, phase = np.r_[0, known], np.r_[1, gain], np.unwrap(np.r_[0, phase])
    return np.interp(frequencies, known, gain) * np.exp(1j * np.interp(frequencies, known, phase))


def _bergh_tijdeman(tube: Tube, omega: Floats, kelvin: float, pressure: float) -> Complexes:
    """One tube of radius R and length L into a sensor's volume V (Bergh and Tijdeman 1965):

        p_sensor / p_tap = 1 / (cosh x + V / (πR²L) · n/γ · x sinh x),    x = ωL/c · √(γ J₀(α) / (n J₂(α))).

    α = i^1.5 R √(ωρ/μ) is the shear wave number, and n the polytropic constant.
    """

    def profile(z: Complexes) -> Complexes:
        return scipy.special.jve(2, z) / scipy.special.jve(0, z)

    density = pressure / (GAS_CONSTANT * kelvin)
    shear = 1j**1.5 * tube.radius * np.sqrt(omega * density / VISCOSITY)
    polytropic = 1 / (1 + (GAMMA - 1) / GAMMA * profile(shear * np.sqrt(PRANDTL)))
    x = omega * tube.length / np.sqrt(GAMMA * pressure / density) * np.sqrt(GAMMA / (polytropic * profile(shear)))
    volumes = tube.volume / (np.pi * tube.radius**2 * tube.length)
    return 1 / (np.cosh(x) + volumes / GAMMA * polytropic * x * np.sinh(x))


def corrector(count: int, rate: float, response: Callable[[Floats], Complexes]) -> Callable[[Floats], Floats]:
    """A function that undoes the response in signals of this length."""
    margin = min(count - 1, round(rate / 2))
    size = scipy.fft.next_fast_len(count + 2 * margin, real=True)
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    known = np.r_[0, np.geomspace(frequencies[1], rate / 2, min(KNOWN_POINTS, size))]
    passed = response(known)
    gains, phases = (np.interp(frequencies, known, part) for part in (abs(passed), np.unwrap(np.angle(passed))))
    inverse = (np.exp(-1j * phases) / np.maximum(gains, WEAKEST)).astype(np.complex64)

    def correct(signal: Floats) -> Floats:
        if not np.ptp(signal):
            return signal
        # Single precision is twice as fast, and finer than any transducer.
        mean = signal.mean()
        changes = (signal - mean).astype(np.float32)
        # Mirrored ends keep the wrap-around of the transform out of the record.
        spectrum = scipy.fft.rfft(np.pad(changes, margin, "reflect", reflect_type="odd"), size)
        return np.add(scipy.fft.irfft(spectrum * inverse, size)[margin : margin + count], mean, dtype=float)

    return correct
