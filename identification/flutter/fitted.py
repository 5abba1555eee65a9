"""The joint fit's model, as a structure and an air."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Complexes
from ..aerodynamics import AerodynamicModel, RationalFunction
from ..derivatives import MOTIONS
from ..joint.fit import FD_STEP, JointFit
from ..joint.model import AeroelasticModel
from .structure import ModalStructure


def build_structure(
    model: AeroelasticModel, motions: Sequence[str], density: float, fit: JointFit | None = None
) -> ModalStructure:
    moved = (
        [(other.stiffness - model.stiffness, other.damping - model.damping) for other in fit.perturbed_models]
        if fit
        else []
    )
    return ModalStructure(
        *(model.width, density, tuple(motions), model.masses * model.width**4, model.stiffness, model.damping),
        shapes=np.eye(3)[[MOTIONS.index(motion) for motion in motions], :, None],
        lengths=np.ones(1),
        errors=np.array(moved) / FD_STEP if moved else None,
    )


def build_aerodynamics(
    fit: JointFit, motions: Sequence[str], measured: dict[str, tuple[float, float]]
) -> AerodynamicModel:
    place = np.eye(3)[[MOTIONS.index(motion) for motion in motions]]

    def rational(model: AeroelasticModel) -> RationalFunction:
        return RationalFunction(place.T @ model.air.matrices @ place, model.air.lags)

    best, others = rational(fit.model), [rational(other) for other in fit.perturbed_models]
    strays = np.diag(fit.misfit.ravel()).reshape(-1, *fit.misfit.shape)
    strays = place.T @ (strays[:, 0] + 1j * strays[:, 1]) @ place

    def errors(k: float) -> Complexes:
        return np.concatenate([(np.array([other(k) for other in others]) - best(k)) / FD_STEP, k**2 * strays])

    return AerodynamicModel(best, errors, measured)
