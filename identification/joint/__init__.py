"""One rational model of the air, fitted to every decay at every wind speed.

Motions are (heave / B, pitch, sway / B), and the loads per unit span are
(lift / B, moment / B², drag / B) = ½ρU² Q(p) motions, with p = sB/U.
"""

from .fit import FittedStep, Forces, JointFit, fit_jointly
from .model import AeroelasticModel
from .nonlinear import equivalent_damping
from .parameters import first_guess
from .records import DecayRecord, Stretch

__all__ = [
    "AeroelasticModel",
    "DecayRecord",
    "FittedStep",
    "Forces",
    "JointFit",
    "Stretch",
    "equivalent_damping",
    "first_guess",
    "fit_jointly",
]
