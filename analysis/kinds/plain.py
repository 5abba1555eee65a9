"""Plain recordings, of which calibrations want the means."""

from collections.abc import Mapping

from ...config.cases import Case, Setting
from ..findings import Findings, Measured, Progress
from ..options import Options
from ..records.recordings import Recording
from ..results import RunResult

METHODS = ("auto",)


def measure(recording: Recording, options: Options) -> Measured[None]:
    run = recording.run
    assert run
    means = {name: float(run.stored(name).mean()) for name in run.rig.channels}
    return Measured(RunResult(file=recording.name, wind=run.measured_wind, mean_readings=means))


def aggregate(case: Case, fits: Mapping[Setting, list[None]], options: Options, progress: Progress) -> Findings:
    return Findings()
