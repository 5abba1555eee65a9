"""The tunnel, the air, the model and the sensors. Heave and lift are positive down, pitch nose up."""

from .air import aerodynamics

__all__ = ["aerodynamics"]
