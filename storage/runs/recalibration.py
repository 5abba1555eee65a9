"""A run's header, as it would be had the calibration been right."""

from ...common.errors import InputError
from ...config.rig import Rig
from ...config.run import RunHeader, StreamChannel


def recalibrated(header: RunHeader, corrected: Rig) -> RunHeader:
    """The air stays that of the run's day."""
    old = header.rig
    if [(name, c.raw_unit) for name, c in sorted(old.channels.items())] != [
        (name, c.raw_unit) for name, c in sorted(corrected.channels.items())
    ]:
        raise InputError(
            "The corrected rig has other channels than this run. Correct a copy of the run's own rig file."
        )
    if (old.model.width, old.model.span) != (corrected.model.width, corrected.model.span):
        raise InputError("The corrected rig has a model of another size. Correct a copy of the run's own rig file.")

    def retimed(channel: StreamChannel) -> StreamChannel:
        change = corrected.channels[channel.name].delay - old.channels[channel.name].delay
        return channel.model_copy(update={"delay": channel.delay + change})

    rig = Rig.model_validate(corrected.model_dump() | {"air": old.air.model_dump()})
    streams = [stream.model_copy(update={"channels": list(map(retimed, stream.channels))}) for stream in header.streams]
    return header.model_copy(update={"rig": rig, "streams": streams})
