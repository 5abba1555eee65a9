"""Check stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from ..views.console import out, print_json, print_problems, print_warnings
from .options import Json


def verify(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A folder of runs, or one.")], json: Json = False
) -> None:
    """Check every run's checksums, sample counts and gaps."""
    from ...storage.runs import verification
    from ..views.layout import new_table

    verdicts = list(map(verification.verify, verification.runs_in(data)))
    if json:
        print_json({"runs": [verdict._asdict() for verdict in verdicts]})
    else:
        table = new_table(f"{len(verdicts)} runs in {data}", "run", "outcome", "seconds", "gaps")
        for verdict in verdicts:
            table.add_row(verdict.file, verdict.outcome, f"{verdict.seconds:.1f}", str(verdict.gaps))
        out().print(table)
    print_warnings([] if verdicts else [f"{data} holds no runs."])
    if problems := [f"{verdict.file}: {problem}" for verdict in verdicts for problem in verdict.problems]:
        print_problems(str(data), problems)
        raise typer.Exit(1)


def replay(run: Annotated[Path, typer.Argument(metavar="RUN.h5")], json: Json = False) -> None:
    """Play a run through the simulator's DAQ and the service, and compare the results."""
    from ...launch.replay import replay

    stored, replayed, differences = replay(run)
    if json:
        results = {"stored": stored.model_dump(), "replayed": replayed.model_dump()}
        print_json({"matches": not differences, "differences": differences, **results})
    if differences:
        print_problems(f"The replay differs from {run}", differences)
        raise typer.Exit(1)
    if not json:
        out().print(f"The replay of {run} gives the same samples and the same result.", style="green")
