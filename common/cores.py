"""Share long work among the cores."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack, suppress
from threading import Lock, Thread
from typing import Generic, TypeVar

WORTHWHILE_SECONDS = 5.0  # a new process takes about three to load numba
MOST_HELPERS = 60  # Windows allows no more

Input = TypeVar("Input")
Output = TypeVar("Output")


def on_all_cores(work: Callable[[Input], Output], items: Sequence[Input], expected: float = 0.0) -> Iterator[Output]:
    """A `map` in order. If it would take long, other processes work towards this one from the far end.

    How long it takes is seen from the first few items, unless the `expected` seconds of all say so at once.
    """
    quickest, count, helpers = float("inf"), min((os.cpu_count() or 1) - 1, MOST_HELPERS), None
    with ExitStack() as stack:
        for index, item in enumerate(items):
            seconds = quickest * (len(items) - index) if index > 2 else expected
            if count and not helpers and seconds > WORTHWHILE_SECONDS:
                from loky import ProcessPoolExecutor  # the standard pool would run a script's top level again

                pool = ProcessPoolExecutor(count := min(count, len(items)), env={"OPENBLAS_NUM_THREADS": "1"})
                stack.callback(pool.shutdown, kill_workers=True)
                helpers = _Helpers(pool, count, work, items, index)
            began, taken = time.monotonic(), helpers and helpers.claim(index)
            result = taken.result() if taken else work(item)
            quickest = min(quickest, time.monotonic() - began)
            yield result


class _Helpers(Generic[Input, Output]):
    """Each gets one item at a time. What a pool has queued cannot be taken back, and would leave this process idle."""

    def __init__(
        self, pool: Executor, count: int, work: Callable[[Input], Output], items: Sequence[Input], claimed: int
    ) -> None:
        self._pool, self._work, self._items = pool, work, items
        self._claimed, self._lock = claimed, Lock()
        self._taken: dict[int, Future[Output]] = {}
        for _ in range(count):
            self._hand_out()

    def claim(self, index: int) -> Future[Output] | None:
        """The item's result to come, if a helper has it. Otherwise it is the caller's own."""
        with self._lock:
            self._claimed = index
            return self._taken.get(index)

    def _hand_out(self, _: object = None) -> None:
        with self._lock, suppress(RuntimeError):  # the pool has been shut down
            index = len(self._items) - 1 - len(self._taken)
            if index > self._claimed:
                future = self._taken[index] = self._pool.submit(self._work, self._items[index])
                Thread(target=lambda: self._hand_out(wait([future])), daemon=True).start()
