import numpy as np
import pytest
from lab import write_rig

from windrig.config.rig.rig import Rig
from windrig.config.validation import load
from windrig.control.bench.growth import Growth

TIME = np.arange(0, 20, 0.002)


def swing_at_alarm(folder, heave, pitch):
    growth = Growth(load(Rig, write_rig(folder)))
    for block in np.split(np.arange(len(TIME)), 200):
        growth.take({"heave": heave[block], "pitch": pitch[block]})
        if growth.projected > 0.7:
            return growth.swing
    return None


@pytest.mark.parametrize("rate", [0.2, 0.5, 1.0, 1.5])
def test_flutter_is_seen_a_second_before_it_reaches_the_limit(tmp_path, rate):
    pitch = 0.14 * np.exp(rate * (TIME - 18)) * np.sin(25 * TIME)
    assert swing_at_alarm(tmp_path, 0 * TIME, pitch) * np.exp(rate) < 1


def test_neither_a_beat_nor_a_hand_is_flutter(tmp_path):
    heave, pitch = np.cos(0.4 * TIME) * np.sin(20 * TIME), np.sin(0.4 * TIME) * np.cos(20 * TIME)
    assert swing_at_alarm(tmp_path, 0.015 * heave, 0.015 * np.sqrt(6.538 / 0.1359) * pitch) is None
    buffeting = 2e-4 * np.exp(0.6 * np.minimum(TIME - 10, 0)) * np.sin(17 * TIME)
    assert swing_at_alarm(tmp_path, buffeting - 0.01 * np.clip(TIME - 10, 0, 1), 0 * TIME) is None
