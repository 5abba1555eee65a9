"""What the service says of itself in every reply."""

import os

from ...protocol import Status
from ..runner import Runner
from ..workers import Workers


def status_of(runner: Runner, workers: Workers, job_id: str | None = None, since: int | None = None) -> Status:
    """With the job of that id, or else the latest."""
    job, bench = runner.recent_job(job_id), runner.bench
    block = bench.history.recent() if bench and bench.knows_rest else None
    return Status(
        state=runner.state,
        rig=runner.rig.name,
        simulated=runner.world.simulated,
        data=str(runner.folder),
        pids={"acquisition": os.getpid(), **workers.pids},
        wind=runner.safety.wind.speed,
        heave=block["heave"][-1] if block else None,
        pitch=block["pitch"][-1] if block else None,
        magnets_on=runner.safety.magnets.are_on,
        motors=runner.safety.motors,
        seconds=bench.now if bench else 0.0,
        flushed=workers.flushed,
        prompt=runner.operator.prompt,
        fault=runner.safety.fault,
        job=job.report(bench, since) if job else None,
    )
