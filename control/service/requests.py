"""Turn clients' requests into jobs. What is wrong is refused whole, before anything moves."""

import shutil
from typing import Any

from ...common.errors import InputError, WindrigError, listing
from ...config.plan import Plan
from ...config.rig import ModelChanges
from ...config.validation import validate
from ...storage.folder import RESERVE_BYTES
from ..jobs.journal import Journal, unfinished_sweep
from ..jobs.replay import ReplayJob
from ..jobs.schedule import bytes_of_a_run, schedule
from ..jobs.step import StepJob
from ..jobs.sweep import SweepJob
from ..protocol import Replay, Request
from ..steps.kinds import accept
from .runner import Runner


def start_step(runner: Runner, request: Request, content: dict[str, Any]) -> None:
    step = accept(runner.rig, content, _known_configurations(runner))
    if content.get("up_to"):
        raise InputError("A search has many steps. Put it into a plan, and run `windrig sweep`.")
    _require_room(runner, step.repeats * bytes_of_a_run(runner.rig, step))
    runner.start_job(StepJob(request.id, request.sender, runner.rig, step))


def start_sweep(runner: Runner, request: Request, content: dict[str, Any]) -> None:
    plan = validate(Plan, content, "The plan")
    plan = plan.model_copy(update={"configuration": _known_configurations(runner) | plan.configuration})
    planned = schedule(runner.rig, plan)
    if planned.problems:
        raise InputError(listing("The plan", planned.problems))
    _start(
        runner,
        request,
        Journal(model=runner.rig.model, policy=plan.sweep, todo=planned.steps, configuration=plan.configuration),
    )


def start_replay(runner: Runner, request: Request, stored: Replay) -> None:
    if not (play_from := runner.backend.play_from):
        raise InputError("Only a simulated rig can replay. Use `windrig replay`.")
    step = accept(runner.rig, stored.step)
    runner.start_job(ReplayJob(request.id, request.sender, runner.rig, step, stored, play_from))


def pause(runner: Runner) -> None:
    if not isinstance(runner.job, SweepJob):
        raise WindrigError("No sweep is running, and only a sweep can pause. `windrig abort` ends a step.")
    runner.job.is_pausing = True


def resume(runner: Runner, request: Request) -> None:
    if isinstance(runner.job, SweepJob):
        runner.job.is_pausing = False
    else:
        _start(runner, request, unfinished_sweep(runner.folder, runner.rig), is_resumed=True)


def _start(runner: Runner, request: Request, journal: Journal, is_resumed: bool = False) -> None:
    _require_room(runner, sum(step.repeats * bytes_of_a_run(runner.rig, step) for step in journal.todo))
    runner.start_job(SweepJob(request.id, request.sender, runner.rig, journal, runner.folder, is_resumed))
    runner.journal = journal


def _known_configurations(runner: Runner) -> dict[str, ModelChanges]:
    """Within one data folder a label keeps its meaning, so a single step gets the masses that a plan gave it."""
    return runner.journal.configuration if runner.journal else {}


def _require_room(runner: Runner, size: float) -> None:
    try:
        free = shutil.disk_usage(runner.folder).free
    except OSError as error:
        raise WindrigError(f"Cannot reach {runner.folder}: {error.strerror}. Check the disk.") from error
    if free < (needed := size + RESERVE_BYTES):
        raise WindrigError(
            f"This needs {needed / 1e6:.0f} MB in {runner.folder}, and {free / 1e6:.0f} are free. Make room."
        )
