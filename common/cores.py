"""Spread work over the cores, once there is enough of it."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from typing import TypeVar

WORTHWHILE_SECONDS = 5.0  # a new process takes about three to load numba
MOST_HELPERS = 60  # Windows allows no more

Input = TypeVar("Input")
Output = TypeVar("Output")


def on_all_cores(work: Callable[[Input], Output], items: Sequence[Input]) -> Iterator[Output]:
    """A `map` in order. If it would take long, other processes work towards this one from the far end."""
    quickest, helpers = float("inf"), min((os.cpu_count() or 1) - 1, MOST_HELPERS)
    offered: dict[int, Future[Output]] = {}
    with ExitStack() as stack:
        for index, item in enumerate(items):
            if index > 2 and helpers and not offered and quickest * (len(items) - index) > WORTHWHILE_SECONDS:
                from loky import ProcessPoolExecutor  # the standard pool would run a script's top level again

                pool = ProcessPoolExecutor(helpers)
                stack.callback(pool.shutdown, kill_workers=True)
                offered = {later: pool.submit(work, items[later]) for later in range(len(items) - 1, index, -1)}
            began = time.monotonic()
            result = offered[index].result() if index in offered and not offered[index].cancel() else work(item)
            quickest = min(quickest, time.monotonic() - began)
            yield result
