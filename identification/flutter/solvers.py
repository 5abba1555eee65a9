"""Three ways to the eigenvalues at one wind speed. Each takes the frequency at which the air is to be read."""

from collections.abc import Callable

import numpy as np
import scipy

from ...common.arrays import Complexes, Floats
from ..aerodynamics import AerodynamicModel, RationalFunction
from ..joint.model import AeroelasticModel
from ..tracking import Solver, state_roots, state_space_solver
from .smoothing import as_rational
from .structure import ModalStructure


def impedance(structure: ModalStructure, air: AerodynamicModel, wind: float, omega: float) -> Complexes:
    """The stiffness in wind, plus iω times the damping in wind."""
    loads = wind**2 * structure.project(air.transfer(omega * structure.width / wind))
    return structure.stiffness + 1j * omega * structure.damping - loads


def mode_by_mode(structure: ModalStructure, air: AerodynamicModel) -> Solver:
    """The air is a constant stiffness and damping, read at ω: the p-k method."""
    size = len(structure.masses)

    def solve(wind: float, omega: float) -> tuple[Complexes, Complexes]:
        both = impedance(structure, air, wind, omega)
        return state_roots(np.vstack([np.eye(size, 2 * size, size), np.hstack([-both.real, -both.imag / omega])]), size)

    return solve


def starossek(structure: ModalStructure, air: AerodynamicModel) -> Solver:
    """Starossek's (1992) eigenproblem, [K (1 + ig) - ω² (M + A)] q = 0.

    The air is the complex mass A, and the damping a complex stiffness with g = 2ζ.
    """
    stiffness = structure.stiffness + 1j * structure.damping * structure.omega

    def solve(wind: float, omega: float) -> tuple[Complexes, Complexes]:
        added = (wind / omega) ** 2 * structure.project(air.transfer(omega * structure.width / wind))
        squares, shapes = np.linalg.eig(np.linalg.solve(np.eye(len(added)) + added, stiffness))
        return 1j * np.sqrt(squares), shapes.astype(np.complex128)

    return solve


def state_space(structure: ModalStructure, air: AerodynamicModel) -> Solver:
    """The eigenvalues of the model with lag states, for the air in rational form."""
    return state_space_solver(_state_matrices(structure, air), len(structure.masses))


SOLVERS = {"iteration": mode_by_mode, "starossek": starossek, "state-space": state_space}


def free_response(
    structure: ModalStructure, air: AerodynamicModel, wind: float, start: Floats, times: Floats
) -> Floats:
    """The modal coordinates at even `times`, after a release from `start`."""
    step = scipy.linalg.expm(_state_matrices(structure, air)(wind) * (times[1] - times[0]))
    states = [np.pad(start, (0, len(step) - len(start)))]
    while len(states) < len(times):
        states.append(step @ states[-1])
    return np.array(states).T[: len(start)]


def _state_matrices(structure: ModalStructure, air: AerodynamicModel) -> Callable[[float], Floats]:
    rational, size = as_rational(air), len(structure.masses)
    matrices = np.array([structure.width**2 * structure.project(each) for each in rational.matrices])
    per_mass = np.linalg.inv(np.eye(size) - matrices[2])
    stiffness, damping = per_mass @ [structure.stiffness, structure.damping]
    # The projection holds the masses and ½ρ already.
    modal = RationalFunction(per_mass @ matrices, rational.lags)
    model = AeroelasticModel(structure.width, np.ones(size), structure.is_pitching, stiffness, damping, modal)
    return lambda wind: model.state_matrix(wind, density=2)
