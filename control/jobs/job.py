"""What the runner asks of a job."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal

from ..bench.bench import Bench
from ..protocol import JobStatus
from ..states import Procedure
from ..workers import Workers

Ending = Literal["complete", "aborted", "failed"]


class Job(ABC):
    """Its `ending` becomes its `outcome`, which clients see, once no motor is stopping any more."""

    def __init__(self, id: str, owner: str) -> None:
        self.id, self.owner = id, owner
        self.ending: Ending | None = None
        self.outcome: Ending | None = None
        self.reason = ""

    @abstractmethod
    def run(self, bench: Bench, workers: Workers, make_safe: Callable[[], None]) -> Procedure[None]: ...

    @abstractmethod
    def report(self, bench: Bench | None, since: int | None) -> JobStatus: ...
