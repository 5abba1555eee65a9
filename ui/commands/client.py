"""Short requests to the running service."""

import sys
from contextlib import closing
from typing import Any

import typer

from ..views.console import print_json, print_problems
from .jobs import run_job
from .options import Address, Json


def status(address: Address = None, json: Json = False) -> None:
    """Show what the service is doing, and what the operator should do."""
    _request("status", address, json)


def confirm(address: Address = None, json: Json = False) -> None:
    """Tell the service that what it asked for is done."""
    _request("confirm", address, json)


def pause(address: Address = None, json: Json = False) -> None:
    """Have the sweep wait once its step is over."""
    _request("pause", address, json)


def resume(address: Address = None, json: Json = False) -> None:
    """Go on with a sweep that was paused, aborted or cut off. At a terminal, follow it as `sweep` does."""
    if json or not sys.stdout.isatty():
        _request("resume", address, json)
    else:
        from ...control.protocol import Resume

        run_job(lambda client, watch: client.run(Resume(), watch), address, json)


def abort(address: Address = None, json: Json = False) -> None:
    """End the job, keep its runs, and make the rig safe. It fails unless each drive confirms its stop."""
    if _request("abort", address, json).get("motors") == "unconfirmed":
        print_problems("Not safe", ["A drive does not confirm its stop. Press the emergency stop."])
        raise typer.Exit(1)


def reset(address: Address = None, json: Json = False) -> None:
    """Clear a fault whose cause is gone."""
    _request("reset", address, json)


def _request(command: str, address: str | None, json: bool) -> dict[str, Any]:
    from ...control.connection import Connection
    from ..views.status import print_status

    with closing(Connection(address)) as connection:
        status = connection.abort() if command == "abort" else connection.ask({"do": command})
    (print_json if json else print_status)(status)
    return status
