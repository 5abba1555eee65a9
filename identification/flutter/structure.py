"""A section or a whole bridge, by its modes in still air."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats


@dataclass(frozen=True)
class ModalStructure:
    """q'' + damping q' + stiffness q = modal loads / masses.

    `shapes` are dimensionless, as (modes, motions, stations), and each station stands for one of the `lengths`.
    A section has one station of unit length. `errors` are independent errors of the two matrices, which pair
    with the air's first ones.
    """

    width: float
    density: float
    names: tuple[str, ...]
    masses: Floats
    stiffness: Floats
    damping: Floats
    shapes: Floats
    lengths: Floats
    errors: Floats | None = None

    @cached_property
    def overlaps(self) -> Floats:
        """(modes, modes, loads, motions): with Q, each mode's acceleration per unit of each other, over U²."""
        integrals = np.einsum("ias,jbs,s->ijab", self.shapes, self.shapes, self.lengths, optimize=True)
        return 0.5 * self.density * self.width**2 * integrals / self.masses[:, None, None, None]

    @cached_property
    def omega(self) -> Floats:
        return np.sqrt(np.diag(self.stiffness))

    @cached_property
    def is_pitching(self) -> NDArray[np.bool_]:
        """Whether a mode moves the deck's edges more by pitch than by translation."""
        heave, pitch, sway = (self.shapes**2 @ self.lengths).T
        return pitch / 4 > heave + sway

    def project(self, transfer: NDArray[Any]) -> NDArray[Any]:
        return self.overlaps.reshape(*self.stiffness.shape, 9) @ transfer.ravel()

    def only(self, mode: int) -> "ModalStructure":
        one = slice(mode, mode + 1)
        matrices = self.stiffness[one, one], self.damping[one, one]
        return ModalStructure(
            self.width, self.density, self.names[one], self.masses[one], *matrices, self.shapes[one], self.lengths
        )
