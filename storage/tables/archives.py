"""Zip archives: NumPy's .npz files, and Excel workbooks."""

from pathlib import Path
from zipfile import ZipFile

import numpy as np

from ...common.errors import InputError
from ...config.campaign import Reading
from . import excel
from .table import Table
from .variables import from_variables

MAX_UNPACKED_BYTES = 500_000_000


def read(path: Path, reading: Reading) -> Table:
    with ZipFile(path) as archive:
        entries = archive.infolist()
    if sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
        raise InputError(f"{path} unpacks to over {MAX_UNPACKED_BYTES / 1e6:g} MB. Save one record of it as CSV.")
    if not all(entry.filename.endswith(".npy") for entry in entries):
        return excel.read(path, reading)
    with np.load(path, allow_pickle=False) as arrays:
        return from_variables(path, "NumPy", dict(arrays), reading.sheet)
