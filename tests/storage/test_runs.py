import h5py
import numpy as np
import pytest
from lab import write_rig

from windrig.config import InputError
from windrig.config.rig.rig import Rig
from windrig.config.run import Event, RunEnd, RunHeader, Stream, StreamChannel
from windrig.config.steps import DecayStep
from windrig.config.validation import load
from windrig.storage import open_run
from windrig.storage.runs.reader import Run
from windrig.storage.runs.writer import RunWriter

ENCODERS = ["front_left", "front_right", "back_left", "back_right"]


def heave(time):
    return 0.01 * np.sin(2 * np.pi * 3 * time)


@pytest.fixture
def run_file(tmp_path):
    """Two streams with their own rates and delays. Every channel shows the same sine, as late as it says."""
    streams = [
        Stream(name="a", rate=500, channels=[StreamChannel(name=n, unit="count", delay=0.0203) for n in ENCODERS]),
        Stream(name="b", rate=312.5, channels=[StreamChannel(name="prandtl", unit="V", delay=-0.001)]),
    ]
    header = RunHeader(
        **{"started": "2026-01-01T00:00:00", "software": "test", "simulated": True, "warnings": []},
        **{"repeat": 1, "first_sample": 0, "tare": dict.fromkeys(ENCODERS, 77), "streams": streams},
        rig=load(Rig, write_rig(tmp_path)),
        step=DecayStep(wind=0),
    )
    writer = RunWriter(tmp_path / "run.h5", header)
    counts = np.tile(heave(np.arange(1000) / 500 - 0.0203) / 5e-6 + 77, (4, 1))
    for first in (0, 400, 400, 800):
        writer.write("a", first, counts[:, first : first + 400])
    writer.write("b", 0, heave(np.arange(625) / 312.5 + 0.001)[None] / 50)
    writer.write_events(0, [Event(name="release", sample=250)])
    writer.finish(RunEnd(outcome="complete"))
    return writer.path


def test_channels_come_scaled_and_aligned(run_file):
    with open_run(run_file) as run:
        assert run.time[-1] == pytest.approx(1.976)
        for name in ("heave", "back_left", "prandtl"):
            assert run[name] == pytest.approx(heave(run.time), abs=1e-7)
        assert (run.events, run.outcome) == ({"release": 0.5}, "complete")


def test_plain_h5py_reads_the_documented_format(run_file):
    with h5py.File(run_file) as file:
        assert (file.attrs["format_version"], file.attrs["outcome"]) == (1, "complete")
        assert h5py.check_string_dtype(file.attrs.get_id("outcome").dtype).length is None
        assert list(file["streams/a"].attrs["units"]) == ["count"] * 4
        assert (file["streams/b"].attrs["rate"], file["events"].attrs["units"]) == (312.5, "sample")


def test_a_later_format_is_refused(run_file):
    with h5py.File(run_file, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="later windrig"):
        open_run(run_file)


def test_a_flipped_byte_is_noticed(run_file):
    with h5py.File(run_file) as file:
        offset = file["streams/a"].id.get_chunk_info(3).byte_offset
    content = bytearray(run_file.read_bytes())
    content[offset + 9] ^= 1
    run_file.write_bytes(content)
    with open_run(run_file) as run, pytest.raises(InputError, match="damaged"):
        run["heave"]


def test_a_condensed_run_keeps_its_phase(run_file):
    with open_run(run_file) as whole:
        run = Run(h5py.File(run_file), whole.header, most=200)
        assert run.rate == 100
        assert run["heave"][3:-3] == pytest.approx(heave(run.time[3:-3]), abs=3e-5)
        run.close()
