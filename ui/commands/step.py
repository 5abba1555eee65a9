"""Run one step of a test, and wait for its result."""

from dataclasses import asdict, dataclass
from math import radians
from typing import Annotated, Any

import typer

from .jobs import run_job
from .options import Address, Json, with_options

app = typer.Typer(
    name="step", no_args_is_help=True, rich_markup_mode=None, help="Run one step, and wait for its result."
)


@dataclass(frozen=True)
class StepOptions:
    """What every kind of step takes."""

    wind: Annotated[
        float, typer.Option(help="m/s at the model; without a wind sensor, the tunnel's own. 0 is still air.")
    ]
    repeats: Annotated[int, typer.Option(help="How many runs to make.")] = 1
    duration: Annotated[
        float | None, typer.Option(help="Seconds to record. Default: the rig file's, or until steady.")
    ] = None
    angle: Annotated[float, typer.Option(help="The angle of attack in degrees, nose up.")] = 0.0
    configuration: Annotated[str | None, typer.Option(help="A label for the state of the model.")] = None
    flow: Annotated[str | None, typer.Option(help="A label for the flow, such as smooth or grid.")] = None
    note: Annotated[str, typer.Option(help="Any remark, which is kept with the runs.")] = ""
    address: Address = None
    json: Json = False

    def run(self, test: str, **own: Any) -> None:
        """What has its default is not sent, so that an older service understands the step."""
        settings = {key: value for key, value in asdict(self).items() if key not in ("address", "json")}
        settings |= {"angle": radians(self.angle), **own}
        settings = {key: value for key, value in settings.items() if value or key not in CASE_OPTIONS}
        run_job(lambda client, watch: client.step(test, watch=watch, **settings), self.address, self.json)


CASE_OPTIONS = "angle", "configuration", "flow", "note"


@app.command()
@with_options(StepOptions)
def decay(
    step: StepOptions,
    pattern: Annotated[str | None, typer.Option(help="A release pattern. Default: the rig file's first.")] = None,
) -> None:
    """Drop the model from the magnets, and identify its modes and flutter derivatives."""
    step.run("decay", pattern=pattern)


@app.command()
@with_options(StepOptions)
def forced(
    step: StepOptions,
    motion: Annotated[str, typer.Option(help="heave, pitch or sway.")],
    frequency: Annotated[float, typer.Option(help="Hz.")],
    amplitude: Annotated[float | None, typer.Option(help="mm, or degrees in pitch. Default: the rig file's.")] = None,
) -> None:
    """Drive the model with the motor, and identify the flutter derivatives of that motion."""
    if amplitude is not None:
        amplitude = radians(amplitude) if motion == "pitch" else amplitude / 1000
    step.run("forced", motion=motion, frequency=frequency, amplitude=amplitude)


@app.command()
@with_options(StepOptions)
def static(step: StepOptions) -> None:
    """Record the loads and pressures on the model at rest."""
    step.run("static")


@app.command()
@with_options(StepOptions)
def response(
    step: StepOptions,
    time_limit: Annotated[
        float, typer.Option(help="Seconds after which a swing that has not settled is given up.")
    ] = 300.0,
    pattern: Annotated[str | None, typer.Option(help="Start from this release, to find a second branch.")] = None,
) -> None:
    """Record the free model until it swings steadily, and measure how much."""
    step.run("response", time_limit=time_limit, pattern=pattern)
