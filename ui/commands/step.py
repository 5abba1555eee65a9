"""Run one step of a test, and wait for its result."""

from math import radians
from typing import Annotated, Any

import typer

from .jobs import run_job
from .options import Address, Json

app = typer.Typer(
    name="step", no_args_is_help=True, rich_markup_mode=None, help="Run one step, and wait for its result."
)

WindOption = Annotated[
    float, typer.Option(help="m/s at the model; without a wind sensor, the tunnel's own. 0 is still air.")
]
Repeats = Annotated[int, typer.Option(help="How many runs to make.")]
Duration = Annotated[float | None, typer.Option(help="Seconds to record. Default: the rig file's.")]


@app.command()
def decay(
    wind: WindOption,
    repeats: Repeats = 1,
    duration: Duration = None,
    pattern: Annotated[str | None, typer.Option(help="A release pattern. Default: the rig file's first.")] = None,
    address: Address = None,
    json: Json = False,
) -> None:
    """Drop the model from the magnets, and identify its modes and flutter derivatives."""
    _run("decay", address, json, wind=wind, repeats=repeats, duration=duration, pattern=pattern)


@app.command()
def forced(
    wind: WindOption,
    motion: Annotated[str, typer.Option(help="heave, pitch or sway.")],
    frequency: Annotated[float, typer.Option(help="Hz.")],
    amplitude: Annotated[float | None, typer.Option(help="mm, or degrees in pitch. Default: the rig file's.")] = None,
    repeats: Repeats = 1,
    duration: Duration = None,
    address: Address = None,
    json: Json = False,
) -> None:
    """Drive the model with the motor, and identify the flutter derivatives of that motion."""
    if amplitude is not None:
        amplitude = radians(amplitude) if motion == "pitch" else amplitude / 1000
    settings = {"motion": motion, "frequency": frequency, "amplitude": amplitude}
    _run("forced", address, json, wind=wind, repeats=repeats, duration=duration, **settings)


@app.command()
def static(
    wind: WindOption,
    angle: Annotated[float, typer.Option(help="Degrees, nose up.")] = 0.0,
    repeats: Repeats = 1,
    duration: Duration = None,
    address: Address = None,
    json: Json = False,
) -> None:
    """Record the loads and pressures on the model at rest."""
    _run("static", address, json, wind=wind, repeats=repeats, duration=duration, angle=radians(angle))


def _run(test: str, address: str | None, json: bool, **settings: Any) -> None:
    run_job(lambda client, watch: client.step(test, watch=watch, **settings), address, json)
