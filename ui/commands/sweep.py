"""Run a plan, and steer it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...common.errors import InputError, listing
from ..views.console import out, print_json, print_warnings
from .jobs import run_job
from .options import Address, Json

if TYPE_CHECKING:
    from ...config.plan import Plan


def sweep(
    plan_file: Annotated[Path, typer.Argument(metavar="PLAN.toml")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the steps and their cost, and move nothing.")
    ] = False,
    rig: Annotated[
        Path | None, typer.Option(help="For a dry run. Default: the rig.toml beside the plan, or else the service's.")
    ] = None,
    address: Address = None,
    json: Json = False,
) -> None:
    """Run every step of a plan, and stop short of flutter."""
    from ...config.plan import Plan
    from ...config.validation import load

    plan = load(Plan, plan_file)
    if dry_run:
        _show_schedule(plan, plan_file, rig, address, json)
    else:
        run_job(lambda client, watch: client.sweep(plan.model_dump(), watch=watch), address, json)


def follow(address: Address = None, json: Json = False) -> None:
    """Show the latest step or sweep until it ends, whoever started it."""
    run_job(lambda client, watch: client.follow(watch), address, json, is_ours=False)


def _show_schedule(plan: "Plan", plan_file: Path, rig_file: Path | None, address: str | None, json: bool) -> None:
    from ...config.rig import Rig
    from ...config.validation import load, validate
    from ...control.client import Client
    from ...control.jobs import schedule
    from ..views.sweeps import schedule_table

    if rig_file or plan_file.with_name("rig.toml").exists():
        rig = load(Rig, rig_file or plan_file.with_name("rig.toml"))
    else:
        with Client(address) as client:
            rig = validate(Rig, client.describe().description or {}, "The service's rig")
    planned = schedule(rig, plan)
    if not json:
        out().print(schedule_table(planned))
    print_warnings(planned.warnings)
    if planned.problems:
        raise InputError(listing(str(plan_file), planned.problems))
    if json:
        print_json({**planned._asdict(), "steps": [step.model_dump() for step in planned.steps]})
