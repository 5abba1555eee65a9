"""List, annotate and check stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from ...common.errors import InputError
from ..views.console import out, print_json, print_problems, print_warnings
from .options import Json

Data = Annotated[Path, typer.Argument(metavar="DATA", help="A folder of runs, or one.")]


def runs(data: Data, json: Json = False) -> None:
    """List the runs with their case, wind, outcome and note."""
    from ...analysis.records import list_runs
    from ..views.layout import new_table

    listed = list_runs(data)
    if json:
        print_json({"runs": [run.model_dump() for run in listed]})
        return
    table = new_table(f"{len(listed)} runs in {data}", "run", "case", "wind [m/s]", "status", "note")
    for run in listed:
        known = (run.case_name, f"{run.wind:g}") if run.test else ("", "")
        table.add_row(run.file, *known, run.status, " ".join(filter(None, (run.note, run.reason))))
    out().print(table)


def annotate(
    data: Data,
    run: Annotated[
        list[str] | None, typer.Option(help="A run's number or name, if DATA is a folder. Repeat it.")
    ] = None,
    note: Annotated[str | None, typer.Option(help="A remark, in place of any that the run has.")] = None,
    leave_out: Annotated[str | None, typer.Option(metavar="REASON", help="Leave the run out of every result.")] = None,
    put_back: Annotated[bool, typer.Option("--put-back", help="Let a run that was left out count again.")] = False,
    angle: Annotated[float | None, typer.Option(help="The angle of attack that it really had, in degrees.")] = None,
    configuration: Annotated[str | None, typer.Option(help="The right label. An empty one takes it away.")] = None,
    flow: Annotated[str | None, typer.Option(help="The right label. An empty one takes it away.")] = None,
    json: Json = False,
) -> None:
    """Add a note to runs, leave them out, or correct their case. The runs' own files stay as they are."""
    from ...analysis.records import correct_runs

    given = {"note": note, "left_out": leave_out, "configuration": configuration, "flow": flow}
    given["angle"] = None if angle is None else f"{angle:.10g} deg"
    changes = {key: value for key, value in given.items() if value is not None}
    if not (changes or put_back) or (put_back and leave_out):
        raise InputError("Say what to change: --note, --angle, --configuration, --flow, and --leave-out or --put-back.")
    names = correct_runs(data, run or [], changes | ({"left_out": None} if put_back else {}))
    print_json({"runs": names}) if json else out().print(f"Noted for {', '.join(names)}.")


def verify(data: Data, json: Json = False) -> None:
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
