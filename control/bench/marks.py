"""What the next service must know of this one, kept as small files in the data folder."""

import json
import time
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from ...common.files import write_file
from ...config.cases import CASE_KEYS

ANY_CASE = ""  # while it is not known which one is in the tunnel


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
    """`moving` is set while a motor may turn, and `held` until the model is seen to be off its magnets.

    Each of `changed` is set while that key of the case may differ from the plain model at 0°.
    """

    def __init__(self, folder: Path) -> None:
        self.moving, self.held = Mark(folder / ".moving"), Mark(folder / ".held")
        self.changed = {key: Mark(folder / f".{key}") for key in CASE_KEYS}
        self.case = ANY_CASE  # the key of the one in the tunnel
        self._trips_file = folder / ".tripped"
        self._trips: dict[str, float] = {}
        with suppress(OSError, ValueError):
            self._trips = TypeAdapter(dict[str, float]).validate_json(self._trips_file.read_bytes())

    def tripped_wind(self, case: str) -> float | None:
        """The least in which a guard has tripped in that case, until the operator allows it."""
        return min((self._trips[key] for key in self._keys_for(case)), default=None)

    def note_trip(self, wind: float) -> None:
        self._save(self._trips | {self.case: min(wind, self._trips.get(self.case, wind))})

    def forget_trip(self) -> None:
        """The one that `tripped_wind` gives for the case in the tunnel."""
        least = min(self._keys_for(self.case), key=self._trips.__getitem__, default=None)
        self._save({key: wind for key, wind in self._trips.items() if key != least})

    def _keys_for(self, case: str) -> list[str]:
        """A case that is not known may be any of them."""
        return [key for key in self._trips if key == case or ANY_CASE in (key, case)]

    def _save(self, trips: dict[str, float]) -> None:
        self._trips = trips
        with suppress(OSError):
            write_file(self._trips_file, json.dumps(trips).encode()) if trips else self._trips_file.unlink()
