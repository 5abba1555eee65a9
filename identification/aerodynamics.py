"""The air's self-excited loads as a function of the reduced frequency K = ωB/U.

Per unit span, with heave h and lift L down, pitch α and moment M nose up, and sway p and drag D downwind:

    (L / B, M / B², D / B) = ½ρU² Q(K) (h / B, α, p / B)

Each entry of Q is K² (stiffness derivative + i damping derivative), such as K² (H4 + i H1).
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy

from ..common.arrays import Complexes, Floats


@dataclass(frozen=True)
class RationalFunction:
    """Roger's (1977) form of Q, in the reduced Laplace variable p = sB/U, which is iK for a steady motion.

        Q(p) = A0 + A1 p + A2 p² + Σ F_j p / (p + λ_j)

    `matrices` stacks A0, A1, A2 and each F_j, as (3 + lags, loads, motions). One entry of Q has no further axes.
    """

    matrices: Floats
    lags: Floats

    def __call__(self, k: float | Floats) -> Complexes:
        return np.tensordot(rational_basis(self.lags, k), self.matrices, 1)


@dataclass(frozen=True)
class AerodynamicModel:
    """Q from any source, as a 3 × 3 matrix for each K.

    `errors` gives independent errors of Q, of one std each. `measured` has each derivative's span of U/(fB).
    """

    transfer: Callable[[float], Complexes]
    errors: Callable[[float], Complexes] | None = None
    measured: dict[str, tuple[float, float]] = field(default_factory=dict)


def rational_basis(lags: Floats, k: float | Floats) -> Complexes:
    """What the matrices of a `RationalFunction` are multiplied by, along a last axis."""
    p = 1j * np.asarray(k)[..., None]
    return np.concatenate([p**0, p, p**2, p / (p + lags)], axis=-1)


def flat_plate(k: float) -> Complexes:
    """Theodorsen's (1935) plate, with C(k) = H₁⁽²⁾ / (H₁⁽²⁾ + i H₀⁽²⁾) at k = K/2.

    As in the IABSE benchmark, H4 has its added mass of π/2, and A3 lacks its π/64.
    """
    theodorsen = 1 / (1 + 1j * scipy.special.hankel2(0, k / 2) / scipy.special.hankel2(1, k / 2))
    circulation = theodorsen * np.outer([-2 * np.pi, np.pi / 2, 0], [1j * k, 1 + 1j * k / 4, 0])
    return circulation + np.pi / 2 * np.array([[k**2, -1j * k, 0], [0, -1j * k / 4, 0], [0, 0, 0]])
