import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windrig.daq.scanners.mps4264 import has_missed_a_pulse, parse_packets


def packet(order, frame, pressures, kind=0x0A, factor=6894.76, valve=0):
    return struct.pack(
        f"{order}4if2if3I8f64f4I", kind, 348, frame, 2, 10, valve, 23, factor, *[0] * 11, *pressures, *[0] * 4
    )


def test_a_real_capture(shared_data):
    numbers, times, pressures = parse_packets((shared_data / "formats/mps4264/scan_500_frames.dat").read_bytes())
    assert (pressures.shape, set(np.diff(numbers))) == ((64, 500), {1})
    assert np.diff(times) == pytest.approx(0.1, rel=1e-3)
    assert pressures[[0, 3]].mean(axis=1) == pytest.approx([625, 644], abs=1.5)


@given(
    st.sampled_from("<>"), st.integers(0, 2**31 - 2), st.lists(st.floats(-1e4, 1e4, width=32), min_size=64, max_size=64)
)
def test_either_byte_order_is_read(order, frame, values):
    numbers, _, pressures = parse_packets(packet(order, frame, values) + packet(order, frame + 1, values[::-1]))
    assert (numbers.tolist(), pressures.T.tolist()) == ([frame, frame + 1], [values, values[::-1]])


@pytest.mark.parametrize(
    ("wrong", "message"), [({"kind": 0x6D}, "type 0x0A"), ({"factor": 1}, "not Pa"), ({"valve": 1}, "valve is at Cal")]
)
def test_other_packets_are_refused(wrong, message):
    with pytest.raises(ValueError, match=message):
        parse_packets(packet(">", 1, [0] * 64, **wrong))


@pytest.mark.parametrize("rate", [100, 500, 667, 675, 680])
def test_stamps_that_follow_the_scan_are_no_missed_pulse_but_a_gap_is(rate):
    stamps = np.ceil((0.01 + np.arange(70) / rate) * 850) / 850
    assert not has_missed_a_pulse(stamps, rate)
    assert has_missed_a_pulse(np.delete(stamps, 30), rate)
