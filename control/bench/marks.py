"""What the next service must know of this one, kept as small files in the data folder."""

import time
from contextlib import suppress
from pathlib import Path

from ...common.files import write_file


class Mark:
    """An empty file, which even a full disk takes."""

    def __init__(self, path: Path) -> None:
        self._path, self.is_set = path, path.exists()

    @property
    def age(self) -> float:
        """Seconds since it was set."""
        with suppress(OSError):
            return max(0.0, time.time() - self._path.stat().st_mtime)
        return 0.0

    def set(self, is_set: bool, anew: bool = False) -> None:
        if is_set != self.is_set or anew:
            self.is_set = is_set
            with suppress(OSError):
                self._path.touch() if is_set else self._path.unlink()


class Marks:
    """`moving` is set while a motor may turn, and `held` until the model is seen to be off its magnets."""

    def __init__(self, folder: Path) -> None:
        self.moving, self.held = Mark(folder / ".moving"), Mark(folder / ".held")
        self._tripped_file = folder / ".tripped"
        self.tripped_wind: float | None = None  # the least in which a guard has tripped, until the operator allows it
        with suppress(OSError, ValueError):
            self.tripped_wind = float(self._tripped_file.read_text(encoding="ascii"))

    def note_trip(self, wind: float) -> None:
        self.tripped_wind = min(wind, self.tripped_wind or wind)
        with suppress(OSError):
            write_file(self._tripped_file, repr(self.tripped_wind).encode())

    def forget_trip(self) -> None:
        self.tripped_wind = None
        with suppress(OSError):
            self._tripped_file.unlink()
