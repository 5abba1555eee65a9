"""NI-DAQmx's errors, retold with a remedy."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from nidaqmx import errors

from ...common.errors import DeviceError

READ_TIMEOUT = -200284

_REMEDIES = {
    (-200279, -200361, -200010): (
        "Samples were overwritten before they were read. Free the machine of other work, or raise daq.buffer."
    ),
    (READ_TIMEOUT,): "The sample clock has stopped. Check the chassis and its cable.",
    (-50103, -200022, -89137, -201133): "Close the other program, or the other windrig, that uses it.",
    (-200045, -201003, -88705, -88708, -88709, -50405): "Check the device's cable and power.",
    (-200220, -200170, -89120): "Compare its name in the rig file with what NI MAX or `nilsdev` shows.",
}


@contextmanager
def explained(subject: str) -> Iterator[None]:
    try:
        yield
    except (errors.DaqNotFoundError, errors.DaqNotSupportedError) as error:
        raise DeviceError(
            "The NI-DAQmx driver is not installed. Install it (`python -m nidaqmx installdriver`), "
            "or add --simulate to work without hardware."
        ) from error
    except errors.Error as error:
        code = getattr(error, "error_code", 0)
        remedy = next((text for codes, text in _REMEDIES.items() if code in codes), "Check its settings.")
        cause = " ".join(re.split("Task Name:|Status Code:", str(error))[0].split())
        raise DeviceError(f"{subject}: {cause} (NI-DAQmx {code}) {remedy}") from error


@contextmanager
def noted(problems: list[str], subject: str) -> Iterator[None]:
    """Add a failure to the problems, and go on."""
    try:
        with explained(subject):
            yield
    except DeviceError as error:
        problems.extend(error.args)
