"""What `rig.toml` holds."""

from ..serial.release import Release
from .channels import UNITS, AnyChannel, BridgeChannel, Channel, EncoderChannel, Measurand, VoltageChannel
from .forcing import Forcing
from .model import Air, Model, ModelChanges, Section
from .rig import Device, Rig
from .scanners import MeasuredTube, Mps4264, Multiplexed, Scanner, Tube
from .simulator import Simulator
from .uncertainty import Uncertainty

__all__ = [
    "UNITS",
    "Air",
    "AnyChannel",
    "BridgeChannel",
    "Channel",
    "Device",
    "EncoderChannel",
    "Forcing",
    "Measurand",
    "MeasuredTube",
    "Model",
    "ModelChanges",
    "Mps4264",
    "Multiplexed",
    "Release",
    "Rig",
    "Scanner",
    "Section",
    "Simulator",
    "Tube",
    "Uncertainty",
    "VoltageChannel",
]
