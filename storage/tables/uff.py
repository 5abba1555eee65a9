"""Universal files, whose datasets 58 each hold one channel."""

from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ...config.campaign import Reading
from .table import Column, Table, require_size

FUNCTION_DATASET, TIME_FUNCTIONS = 58, (0, 1)  # the second are the types "general" and "time response"


def read(path: Path, reading: Reading) -> Table:
    from pyuff import UFF

    file, columns = UFF(str(path)), []
    numbers = [number for number, kind in enumerate(file.get_set_types()) if kind == FUNCTION_DATASET]
    require_size(path, len(numbers), 0)
    for number in numbers:
        dataset: dict = file.read_sets(number)  # pyright: ignore[reportAssignmentType]
        if dataset["func_type"] in TIME_FUNCTIONS and np.isrealobj(dataset["data"]):
            name, unit = (dataset[key].strip().removeprefix("NONE") for key in ("id1", "ordinate_axis_units_lab"))
            time_unit = dataset["abscissa_axis_units_lab"].strip().removeprefix("NONE")
            times = np.asarray(dataset["x"], float)
            if not columns or not np.array_equal(times, next(c for c in reversed(columns) if c.name == "time").values):
                columns.append(Column("time", time_unit, times))
            columns.append(Column(name, unit, np.asarray(dataset["data"], float)))
    if not columns:
        raise InputError(
            f"{path} holds no time records. Export the channels as datasets 58 of the type 'time response'."
        )
    return Table(path, "UFF58", columns)
