"""Talk to a running service."""

import time
from collections.abc import Callable
from typing import Any, Self

from ..common.errors import WindrigError
from .connection import POLL_SECONDS, Connection
from .protocol import (
    Abort,
    Command,
    Confirm,
    Describe,
    GetStatus,
    JobStatus,
    Pause,
    Reset,
    Resume,
    StartStep,
    StartSweep,
    Status,
    StepReport,
)

Watcher = Callable[[Status], None]


class Client:
    """A connection to the running service, for scripts that drive the rig.

    Every call returns or raises within `timeout` seconds, except those that wait for a step or a stop.

    Args:
        address: The service's. The default is WINDRIG_ADDRESS, or else the local socket.
        timeout: Seconds to wait for each reply.

    Raises:
        WindrigError: From any call, if the service does not answer or refuses. Wrong input is an `InputError`.

    Example:
        >>> with Client() as client:  # doctest: +SKIP
        ...     job = client.step("decay", wind=8, repeats=3)
        >>> job.outcome, job.analysis.derivatives  # doctest: +SKIP
    """

    def __init__(self, address: str | None = None, timeout: float = 15.0) -> None:
        self._connection = Connection(address, timeout)
        self.address = self._connection.address

    def status(self, since: int | None = None) -> Status:
        """What the service is doing. With `since`, a sweep's report holds its finished steps from that index on."""
        return self._ask(GetStatus(since=since))

    def step(self, test: str, *, watch: Watcher | None = None, **settings: Any) -> JobStatus:
        """Run one step, and wait for its end. Ctrl-C aborts it.

        Args:
            test: The kind of test, such as "decay".
            watch: It is called with each new status.
            settings: The keys of a plan's step, in SI units, such as `wind=8, repeats=5`.

        Returns:
            The job. Its `outcome` says whether it was completed, and its `analysis` holds the results.
        """
        return self.run(StartStep(step={"test": test, **settings}), watch)

    def sweep(self, plan: dict[str, Any], *, watch: Watcher | None = None) -> JobStatus:
        """Run a plan, given as the content of its file, in the way of `step`."""
        return self.run(StartSweep(plan=plan), watch)

    def pause(self) -> Status:
        """Have the sweep wait once its step is over."""
        return self._ask(Pause())

    def resume(self) -> Status:
        """Go on with a paused sweep, or with the last one that did not finish."""
        return self._ask(Resume())

    def describe(self) -> Status:
        """Give the status, with the rig file's content as its `description`."""
        return self._ask(Describe())

    def follow(self, watch: Watcher | None = None) -> JobStatus:
        """Wait for the end of the latest job, whoever started it."""
        return self._follow(self.status(since=0), watch)

    def confirm(self, prompt: int | None = None) -> Status:
        """Say that the operator has done what was asked. With a prompt's id, confirm only that one."""
        return self._ask(Confirm(prompt=prompt))

    def abort(self) -> Status:
        """End the job, keep its runs, and make the rig safe.

        It returns once the drives have stopped, or have failed to: the status's `motors` is then `unconfirmed`.
        """
        return Status.model_validate(self._connection.abort())

    def reset(self) -> Status:
        """Clear a fault."""
        return self._ask(Reset())

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(self, command: Command, watch: Watcher | None = None) -> JobStatus:
        """Start any job of the protocol, and wait for its end."""
        try:
            return self._follow(self._ask(command), watch)
        except KeyboardInterrupt:
            self._ask(Abort())
            raise

    def _follow(self, status: Status, watch: Watcher | None) -> JobStatus:
        """`watch` sees each of a sweep's finished steps once, and the job that is returned holds them all."""
        finished: list[StepReport] = []
        while status.job:
            if watch:
                watch(status)
            job, sweep = status.job, status.job.sweep
            finished += sweep.finished if sweep else []
            if job.outcome:
                return job.model_copy(update={"sweep": sweep and sweep.model_copy(update={"finished": finished})})
            time.sleep(POLL_SECONDS)
            status = self._ask(GetStatus(job=job.id, since=len(finished)))
        raise WindrigError("The service has no job. Start one with `windrig step`.")

    def _ask(self, command: Command) -> Status:
        return Status.model_validate(self._connection.ask(command.model_dump(mode="json")))
