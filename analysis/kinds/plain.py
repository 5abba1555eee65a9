"""Plain recordings, of which calibrations want the means."""

from ..findings import Findings, Group, Measured, Progress
from ..options import Options
from ..records.recordings import Recording
from ..results import RunResult

METHODS = ("auto",)


def measure(recording: Recording, options: Options) -> Measured[None]:
    run = recording.run
    assert run
    means = {name: float(run.stored(name).mean()) for name in run.rig.channels}
    return Measured(RunResult(file=recording.name, wind=run.measured_wind, mean_readings=means))


def aggregate(group: Group[None], options: Options, progress: Progress) -> Findings:
    return Findings()
