"""Start child processes, restart those that die, and stop them in order.

A child gets its settings as one line on standard input, prints one line when it is ready, and ends when
its input closes. So no child outlives its parent, on any platform.
"""

import logging
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from ..common.errors import WindrigError

READY_SECONDS = 120.0
STOP_SECONDS = 40.0  # of silence; a child that waits for a motor keeps saying so
RESTART_PAUSE = 1.0
# Each would end a process at once, were it not caught. Ctrl-Z would freeze the guards.
ENDING_SIGNALS = ("INT", "TERM", "HUP", "QUIT", "BREAK", "USR1", "USR2", "ALRM", "VTALRM", "PROF", "XCPU", "IO", "PWR")

log = logging.getLogger(__name__)


class Child:
    def __init__(self, module: str, role: str, settings: str, on_death: Callable[[], None]) -> None:
        self.role, self._settings, self._on_death = role, settings, on_death
        self._command = [sys.executable, "-P", "-m", module, role]
        self._start(self._command)

    def wait_until_ready(self) -> None:
        self._has_spoken.wait(READY_SECONDS)
        if self._first_line != "ready":
            reason = self._first_line or f"The {self.role} process did not start. Read its log above."
            raise WindrigError(reason.replace("\\n", "\n"))

    def restart_if_dead(self) -> None:
        if self._process.poll() is not None and time.monotonic() > self._started + RESTART_PAUSE:
            log.error("The %s process ended with code %s, and is restarted.", self.role, self._process.returncode)
            self.stop()
            self._start([*self._command, "restarted"])

    def stop(self) -> None:
        """Ask, then kill."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        self._heard_at = time.monotonic()
        while self._process.poll() is None and time.monotonic() < self._heard_at + STOP_SECONDS:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1.0)
        self._process.kill()
        self._process.wait(STOP_SECONDS)
        self._listener.join(STOP_SECONDS)
        if self._process.returncode and self._first_line in ("ready", ""):
            self._on_death()

    def _start(self, command: list[str]) -> None:
        self._started, self._first_line, self._has_spoken = time.monotonic(), "", Event()
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        self._listener = Thread(target=self._listen, args=[self._process], daemon=True)
        self._listener.start()

    def _listen(self, process: subprocess.Popen[str]) -> None:
        assert process.stdin
        assert process.stdout
        with process.stdout, suppress(OSError, ValueError):
            print(self._settings, file=process.stdin, flush=True)
            self._first_line = process.stdout.readline().strip()
            self._has_spoken.set()
            for _ in process.stdout:
                self._heard_at = time.monotonic()
        self._has_spoken.set()


def supervise(children: Sequence[Child], stop: Event) -> None:
    while not stop.wait(0.05):
        for child in children:
            child.restart_if_dead()


@contextmanager
def stop_signals() -> Iterator[Event]:
    """Ctrl-C, a closed terminal and every other signal that ends a process take the same path."""
    stop = Event()
    before = _catch_signals(lambda *_: stop.set())
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def join_parent(heeds_signals: bool) -> tuple[str, Event]:
    """In a child: its settings, and the event that tells it to stop. One that heeds no signals waits for its turn."""
    stop = Event()
    _catch_signals((lambda *_: stop.set()) if heeds_signals else signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent sees Ctrl-C too, and stops us in order
    settings = sys.stdin.buffer.readline().decode()

    def wait_for_parent() -> None:
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as pipe:
            pipe.read()
        stop.set()

    Thread(target=wait_for_parent, daemon=True).start()
    return settings, stop


def tell_parent(line: str = "ready") -> None:
    """In a child: say that it is ready, or why it cannot be. Any later line asks for more time to stop."""
    with suppress(OSError):
        sys.stdout.buffer.write(line.replace("\n", "\\n").encode() + b"\n")
        sys.stdout.buffer.flush()


def _catch_signals(handler: Any) -> dict[int, Any]:
    """Gives the handlers from before. Under `nohup`, a closed terminal is meant to end nothing."""
    handlers = {f"SIG{name}": handler for name in ENDING_SIGNALS} | {"SIGTSTP": signal.SIG_IGN}
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        del handlers["SIGHUP"]
    numbers = {getattr(signal, name): handlers[name] for name in handlers if hasattr(signal, name)}
    return {number: signal.signal(number, new) for number, new in numbers.items()}
