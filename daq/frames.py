"""A frame carries part of a run from the service to the worker: one JSON part, then one per chunk."""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ..common.arrays import Floats
from ..config.run import Event, RunEnd, RunHeader
from ..config.validation import StrictModel

Payload = bytes | memoryview
Count = Annotated[int, Field(ge=0)]
RunName = Annotated[str, Field(pattern=r"^[0-9A-Za-z][\w.-]{0,99}\.h5$")]


class Chunk(NamedTuple):
    """Raw readings of (channels, samples), the first of which is sample `first` of the stream."""

    stream: str
    first: int
    samples: Floats


class ChunkLayout(StrictModel):
    stream: str
    first: Count
    channels: Count
    samples: Count


class Frame(StrictModel):
    type: Literal["frame"] = "frame"
    number: Count
    run: RunName
    header: RunHeader | None = None
    chunks: list[ChunkLayout] = Field(default_factory=list)
    first_event: Count = 0
    events: list[Event] = Field(default_factory=list)
    end: RunEnd | None = None


def pack(chunks: Sequence[Chunk]) -> tuple[list[ChunkLayout], list[Payload]]:
    layouts = [
        ChunkLayout(stream=stream, first=first, channels=samples.shape[0], samples=samples.shape[1])
        for stream, first, samples in chunks
    ]
    return layouts, [np.ascontiguousarray(chunk.samples, "<f8").ravel().view(np.uint8).data for chunk in chunks]


def unpack(layouts: Sequence[ChunkLayout], payloads: Sequence[Payload]) -> list[Chunk]:
    """Raises ValueError when the payloads are not what the layouts announce."""
    return [
        Chunk(
            layout.stream,
            layout.first,
            np.frombuffer(payload, "<f8").reshape(layout.channels, layout.samples),
        )
        for layout, payload in zip(layouts, payloads, strict=True)
    ]
