"""Commands that take a rig's description, and need no service."""

from pathlib import Path
from typing import Annotated

import typer

from ...config import presets
from ..views.console import out, print_json, print_problems, print_warnings
from .options import Address, Json, Preset, RigFile, Simulate


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")], preset: Preset = "decay", json: Json = False) -> None:
    """Write a commented rig.toml and plan.toml to start from."""
    rig, plan = presets.write(preset, folder)
    if json:
        print_json({"rig": str(rig), "plan": str(plan)})
    else:
        out().print(f"Wrote {rig} and {plan}.\nDescribe your rig in the first, then run: windrig check {rig}")


def safe(rig_file: RigFile, simulate: Simulate = False, address: Address = None, json: Json = False) -> None:
    """Stop the motors without the service. It fails unless each drive confirms its stop."""
    from ...config.serial import Motors
    from ...config.validation import load
    from ...control.safe import stop_motors
    from ...launch.wiring import running_wiring

    motors = load(Motors, rig_file)
    with running_wiring(rig_file, simulate) as wiring:
        problems = stop_motors(motors, wiring, address, simulate)
    if json:
        print_json({"stopped": not problems, "problems": problems})
    if problems:
        print_problems("Not safe. Press the emergency stop", problems)
        raise typer.Exit(1)
    typer.echo("No motor is running. The magnets are as they were, and so is a wind that the operator sets.", err=True)


def check(rig_file: RigFile, simulate: Simulate = False, json: Json = False) -> None:
    """Try every device without moving anything, and list all problems."""
    from ...control.check import check_rig
    from ...launch.service import load_rig, reachable_rig
    from ..views.tables import channels_table

    rig = load_rig(rig_file)
    with reachable_rig(rig, rig_file, simulate) as wiring:
        report = check_rig(rig, wiring)
    if json:
        channels = [channel._asdict() for channel in report.channels]
        print_json({**report._asdict(), "channels": channels, "simulated": simulate})
    elif report.channels:
        out().print(channels_table(report))
    print_warnings(report.warnings)
    if report.problems:
        print_problems(str(rig_file), report.problems)
        raise typer.Exit(1)
    if not json:
        out().print(f"Every {'simulated ' if simulate else ''}device answers.", style="green")
