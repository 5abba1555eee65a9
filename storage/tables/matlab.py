"""MATLAB's .mat files, in the old form and as HDF5."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from ...config.campaign import Reading
from .table import LABELS, Column, Table, require_size
from .units import split_heading

RATES, STEPS = ("fs", "rate", "sample_rate", "samplerate"), ("dt", "ts")
DEEPEST = 4


def read(path: Path, reading: Reading) -> Table:
    """A vector is a column, and a matrix gives `name_1`, `name_2` and so on. A struct `units` may name the units."""
    import h5py

    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            found = dict(_leaves(file, ""))
            require_size(path, 0, sum(leaf.size for leaf in found.values()))
            variables = {name: _from_hdf5(leaf) for name, leaf in found.items() if leaf.dtype.kind in "fiu"}
    else:
        require_size(path, 0, sum(math.prod(shape) for _, shape, _ in scipy.io.whosmat(path)))
        variables = dict(_leaves(scipy.io.loadmat(path, simplify_cells=True), ""))
    variables = {name: value for name, value in variables.items() if reading.sheet in (None, name.partition(".")[0])}
    arrays = {name: np.squeeze(value) for name, value in variables.items() if np.asarray(value).dtype.kind in "fiu"}
    notes = {
        name.rpartition(".")[2].lower(): value
        for name, value in variables.items()
        if isinstance(value, str) and not name.startswith("units.")
    }
    scalars = {name.rpartition(".")[2].lower(): float(value) for name, value in arrays.items() if value.size == 1}
    steps = [*(1 / scalars[name] for name in RATES if scalars.get(name)), *(scalars.get(name) for name in STEPS)]
    step, columns = next(filter(None, steps), None), []
    short = [name.rpartition(".")[2] for name in arrays]
    for path_name, array in ((name, array) for name, array in arrays.items() if array.size > 1 and array.ndim <= 2):
        name = leaf if short.count(leaf := path_name.rpartition(".")[2]) == 1 else path_name
        rows = np.atleast_2d(array if array.shape[0] <= array.shape[-1] else array.T).astype(float)
        require_size(path, len(columns) + len(rows), 0)
        (name, unit), stated = split_heading(name), variables.get(f"units.{name}")
        unit = stated if isinstance(stated, str) else unit
        columns += [Column(name if len(rows) == 1 else f"{name}_{n}", unit, row, step) for n, row in enumerate(rows, 1)]
    labels = {
        name: [cell if isinstance(cell, str) else "" for cell in np.atleast_1d(variables[name])]
        for name in LABELS
        if name in variables and name not in arrays
    }
    return Table(path, "MATLAB", columns, notes | {name: f"{value:g}" for name, value in scalars.items()}, [], labels)


def _leaves(struct: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if name.startswith(("__", "#")) or value is None or isinstance(value, list):
            continue
        if not hasattr(value, "items"):
            yield prefix + name, value
        elif prefix.count(".") < DEEPEST:
            yield from _leaves(value, f"{prefix}{name}.")


def _from_hdf5(dataset: Any) -> Any:
    is_text = dataset.attrs.get("MATLAB_class") in (b"char", "char")
    return "".join(map(chr, dataset[()].ravel())) if is_text else dataset[()].T
