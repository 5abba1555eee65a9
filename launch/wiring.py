"""Where the devices are."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..daq.wiring import Wiring, as_described


@contextmanager
def running_wiring(rig_file: Path, simulate: bool) -> Iterator[Wiring]:
    """The real ports, or those of a simulator that is running already."""
    if simulate:
        from .simulation import SimulatedLab

        with closing(SimulatedLab(rig_file)) as lab:
            yield lab.wiring
    else:
        yield as_described
