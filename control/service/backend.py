"""How the rig is reached."""

from collections.abc import Callable
from dataclasses import dataclass

from ...daq.wiring import Wiring, as_described
from ..bench.operator import Attendant


@dataclass(frozen=True)
class Backend:
    """The defaults are a real rig's, whose clock waits for nobody."""

    wiring: Wiring = as_described
    attendant: Attendant | None = None
    simulated: bool = False
    clock_can_wait: bool = False
    play_from: Callable[[int], None] | None = None  # has a simulated DAQ play a stored run from that sample on
