"""What a stated uncertainty adds is what a mistake of that size does."""

import numpy as np
import pytest
from sections import PLATE, Conditions
from theory import Section, theodorsen

from windrig.analysis import analyse, flutter_speed

DECK = Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6))
BRIDGE = """width = 31.0
density = 1.22
heave = { mass = 22740.0, frequency = 0.16, damping = 0.003 }
pitch = { mass = 2.47e6, frequency = 0.278, damping = 0.003 }
"""


def stated(campaign, text):
    campaign.with_name("stated.toml").write_text(f"{campaign.read_text()}\n[uncertainty]\n{text}")
    return campaign.with_name("stated.toml")


@pytest.fixture(scope="module")
def decays(tmp_path_factory):
    campaign = PLATE.campaign(tmp_path_factory.mktemp("decays"), Conditions(winds=4, repeats=2, seconds=8), seed=0)
    campaign.with_name("bridge.toml").write_text(BRIDGE)
    return campaign


@pytest.mark.parametrize(("key", "value"), [("inertia", PLATE.inertia), ("width", PLATE.width), ("density", 1.2)])
def test_a_bridges_flutter_speed_moves_as_its_budget_says(decays, key, value):
    bridge, wrong = decays.with_name("bridge.toml"), decays.with_name("wrong.toml")
    wrong.write_text(decays.read_text().replace(f"{key} = {value}", f"{key} = {1.02 * value}"))
    found = flutter_speed(bridge, stated(decays, f'{key} = "2 %"'))
    assert found.budget[key] == pytest.approx(abs(flutter_speed(bridge, wrong).speed - found.speed), rel=0.15)
    assert found.speed_std == pytest.approx(np.hypot(*found.budget.values()), rel=0.1)


def test_for_the_model_itself_only_the_wind_counts(decays):
    analysis = analyse(stated(decays, 'wind = "5 %"\nmass = "0.327 kg"'))
    flutter, row = analysis.flutter, analysis.derivatives[0]
    assert (flutter.budget["wind"], flutter.budget["mass"]) == pytest.approx((0.05 * flutter.speed, 0), rel=0.03)
    assert (flutter.dominant, row.name, row.budget["mass"]) == (
        "wind",
        "H1",
        pytest.approx(0.05 * abs(row.value), rel=0.01),
    )
    assert row.std == pytest.approx(np.linalg.norm([*row.budget.values()]))


def test_a_forced_test_needs_no_mass_and_a_delay_turns_each_pair(tmp_path):
    def forced(wind):
        time, omega = np.arange(1000) / 200, 4 * np.pi
        true = theodorsen(max(wind, 1) / 0.6)
        swing = 0.03 * np.exp(1j * omega * time)
        moment = 0.5 * 1.2 * omega**2 * 0.3**4 * 0.79 * (true["A3"] + 1j * true["A2"]) * bool(wind) * swing
        return {
            "test": "forced",
            "motion": "pitch",
            "wind": wind,
            "columns": {"time": time, "pitch": swing.real, "moment": moment.real},
        }

    campaign = stated(DECK.campaign(tmp_path, list(map(forced, (0, 3, 5, 7)))), 'delay = "2 ms"\ninertia = "5 %"')
    a2, a3 = analyse(campaign).derivatives[-2:]
    assert (a2.dominant, a2.budget["inertia"], a2.std) == (
        "delay",
        0,
        pytest.approx(4 * np.pi * 0.002 * a3.value, rel=0.02),
    )
