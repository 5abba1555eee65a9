"""Devices on serial ports, through pyserial."""

from .drives import PATIENCE_SECONDS, TRIP_SECONDS, Drive
from .line import Lines, PortInUseError
from .relays import Relays

__all__ = ["PATIENCE_SECONDS", "TRIP_SECONDS", "Drive", "Lines", "PortInUseError", "Relays"]
