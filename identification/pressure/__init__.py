"""From the pressures at the sensors to the loads on the section."""

from .surface import Surface
from .tubes import corrector, transfer

__all__ = ["Surface", "corrector", "transfer"]
