"""Wait for a job, show it as it goes, and print its result."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import typer

from ..views.console import err, print_json, print_problems

if TYPE_CHECKING:
    from ...control.client import Client, Watcher
    from ...control.protocol import JobStatus


def run_job(
    start: "Callable[[Client, Watcher], JobStatus]", address: str | None, json: bool, is_ours: bool = True
) -> None:
    """Ctrl-C has aborted a job that is ours, and merely stops the watching of another's."""
    from ...control.client import Client
    from ..views.progress import JobDisplay
    from ..views.tables import print_analysis

    with Client(address) as client, JobDisplay(client) as display:
        try:
            job = start(client, display.show)
        except KeyboardInterrupt:
            if not is_ours:
                raise
            job = client.follow(display.show)
    if json:
        steps = (
            [{**each.step, "note": each.note, "runs": len(each.analysis.runs)} for each in job.sweep.finished]
            if job.sweep
            else None
        )
        print_json({**job.analysis.model_dump(), "outcome": job.outcome, "reason": job.reason, "steps": steps})
    print_analysis(job.analysis, warnings_only=json)
    if job.outcome != "complete":
        ending = "was aborted" if job.outcome == "aborted" else "failed"
        remedy = " `windrig resume` goes on from its first unfinished step." if job.sweep else ""
        print_problems(f"The {'sweep' if job.sweep else 'step'} {ending}", [job.reason + remedy])
        raise typer.Exit(1)
    if job.reason:
        err().print(job.reason)
