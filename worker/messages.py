"""What the service says to the writer and the analyst, and they to it."""

from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from ..analysis.results import Analysis
from ..config.validation import StrictModel
from ..daq.frames import Frame, RunName

Role = Literal["worker", "analyst"]


class Hello(StrictModel):
    """Sent whenever there is nothing else to say. A new session makes the service send its backlog again."""

    type: Literal["hello"] = "hello"
    role: Role
    pid: int
    session: str


class ResumeFrames(StrictModel):
    """Frames go on at this number. `runs` tells for each open run whether any of it is acknowledged.

    An unfinished file that is not among them has lost its service.
    """

    type: Literal["resume"] = "resume"
    number: int
    runs: dict[RunName, bool]


class Flushed(StrictModel):
    """Every frame before `next` is in its file, or else belongs to the run that has the `problem`."""

    type: Literal["flushed"] = "flushed"
    next: int
    problem: str | None = None


class Identify(StrictModel):
    """Analyse the runs of one step, of which the last is new, or a sweep's, with the still air of its `references`."""

    type: Literal["identify"] = "identify"
    runs: list[RunName]
    references: list[RunName] = Field(default_factory=list)
    scope: Literal["step", "forecast", "campaign"] = "step"


class Identified(StrictModel):
    type: Literal["identified"] = "identified"
    question: Identify
    analysis: Analysis


Order = Frame | ResumeFrames | Identify
Report = Hello | Flushed | Identified
ORDER: TypeAdapter[Order] = TypeAdapter(Annotated[Order, Field(discriminator="type")])
REPORT: TypeAdapter[Report] = TypeAdapter(Annotated[Report, Field(discriminator="type")])
