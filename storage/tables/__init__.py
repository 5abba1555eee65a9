"""Other people's files, through one reader. A format is told by the file's first bytes, and then by its name."""

from collections.abc import Callable
from pathlib import Path

from ...common.errors import InputError, WindrigError
from ...common.files import note_input
from ...config.campaign import Reading
from . import archives, catman, excel, labview, matlab, text, uff
from .clock import find_clock
from .signals import read_signals
from .table import Column, Table, key
from .units import split_heading

MAX_BYTES = 1_000_000_000
AS_IT_IS = Reading()

Reader = Callable[[Path, Reading], Table]
BY_FIRST_BYTES: dict[bytes, Reader] = {
    b"MATLAB 5.0 MAT-file": matlab.read,
    b"MATLAB 7.3 MAT-file": matlab.read,
    b"\x89HDF": matlab.read,
    b"TDSm": labview.read_tdms,
    b"LabVIEW Measurement": labview.read_lvm,
    b"HBM_CATMAN_DATAFILE": catman.read_text,
    b"PK\x03\x04": archives.read,
    b"channel names:": labview.read_signal_express,
    b"\xd0\xcf\x11\xe0": excel.refuse_old,
}
BY_SUFFIX: dict[str, Reader] = {".bin": catman.read_binary, ".mat": matlab.read, ".lvm": labview.read_lvm}
BY_SUFFIX |= dict.fromkeys((".uff", ".unv", ".uff58"), uff.read)


def read_table(path: Path, reading: Reading = AS_IT_IS) -> Table:
    note_input(path)
    try:
        if not path.is_file() or path.stat().st_size > MAX_BYTES:
            path.stat()
            raise InputError(f"{path} is no file of up to {MAX_BYTES / 1e9:g} GB. Give one record.")
        with path.open("rb") as file:
            first = file.read(80)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    plain = first.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    reader = next((reader for mark, reader in BY_FIRST_BYTES.items() if plain.startswith(mark)), None)
    try:
        return (reader or BY_SUFFIX.get(path.suffix.lower(), text.read))(path, reading)
    except WindrigError:
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        raise InputError(f"{path} is damaged, or not what it seems ({error}). Save it again, or as CSV.") from error


__all__ = ["Column", "Table", "find_clock", "key", "read_signals", "read_table", "split_heading"]
