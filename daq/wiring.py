"""Where a device is really found, which for a simulated rig is not where its description says."""

from typing import Protocol, TypeVar

from ..config.validation import StrictModel

D = TypeVar("D", bound=StrictModel)


class Wiring(Protocol):
    def __call__(self, device: D, /) -> D: ...


def as_described(device: D, /) -> D:
    return device
