"""Tell systemd that the service is ready, and that its acquisition still moves on."""

import os
import socket
import time
from contextlib import suppress


def is_under_systemd() -> bool:
    return bool(os.environ.get("NOTIFY_SOCKET"))


class Notifier:
    def __init__(self) -> None:
        self._interval = min(1.0, float(os.environ.get("WATCHDOG_USEC") or "inf") / 1e6 / 4)
        self._due, self._is_ready, self._status = 0.0, False, ""

    def note_progress(self, is_ready: bool, status: str) -> None:
        news = [f"STATUS={status}"] if status != self._status else []
        if is_ready and not self._is_ready:
            news.append("READY=1")
        self._is_ready, self._status = self._is_ready or is_ready, status
        if news or time.monotonic() >= self._due:
            self._due = time.monotonic() + self._interval
            notify(*news, "WATCHDOG=1") if self._is_ready else notify(*news)


def notify(*lines: str) -> None:
    if lines and (address := os.environ.get("NOTIFY_SOCKET")):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as datagram, suppress(OSError):
            datagram.setblocking(False)
            datagram.sendto("\n".join(lines).encode(), "\0" + address[1:] if address[0] == "@" else address)
