"""A held model is neither dropped nor tared, but for the magnets' limit."""

import pytest
from lab import QUICK

from windrig.config import WindrigError

SHORT_TIME = "max_on_time = 300.0", "max_on_time = 20.0"


@pytest.fixture
def holding(stepped_lab):
    """A model that an aborted step has left on the magnets, in still air."""
    lab = stepped_lab("decay", [SHORT_TIME, QUICK])
    lab.start_step("decay", wind=0)
    lab.until(lambda status: lab.truth["is_held"])
    lab.abort()
    lab.run(3)
    assert lab.truth["is_held"]
    return lab


def test_past_their_time_the_alarm_comes_well_before_the_drop_in_still_air_too(holding):
    alarm = holding.until(lambda status: status.fault, seconds=20)
    assert alarm.prompt.alarm
    assert "WILL DROP THE MODEL" in alarm.prompt.text
    with pytest.raises(WindrigError, match="persists"):
        holding.runner.reset()
    holding.run(9)
    assert holding.truth["is_held"]
    assert not holding.run(3).magnets_on
    assert not holding.truth["is_held"]
    holding.runner.reset()
    assert holding.status.prompt is None


def test_the_magnets_stay_in_the_status_without_a_daq(holding):
    holding.inject("unplugged:cDAQ1Mod1")
    holding.until(lambda status: status.fault)
    assert holding.run(0.3).magnets_on


def test_a_silent_board_with_magnets_on_raises_the_alarm_of_overheating(holding):
    holding.inject("silent:release")
    status = holding.until(lambda status: status.fault, seconds=3)
    assert status.magnets_on
    assert "OVERHEAT" in status.prompt.text
    holding.crash()
    assert "OVERHEAT" in holding.until(lambda status: status.state == "fault").prompt.text


def test_a_restart_does_not_tare_the_held_model(holding):
    holding.crash()
    assert holding.until(lambda status: status.state == "idle").heave is None
    holding.until(lambda status: not status.magnets_on)
    assert abs(holding.until(lambda status: status.heave is not None, seconds=60).heave) < 1e-3
    assert abs(holding.run(30).heave) < 1e-4


def test_a_step_first_has_a_held_model_freed_and_tared(holding):
    holding.crash()
    assert holding.step("plain", wind=0).outcome == "complete"
    assert holding.asked == ["steady"]
    assert not holding.truth["is_held"]
    assert abs(holding.status.heave) < 1e-4


def test_no_reset_gets_past_a_magnet_that_still_holds(stepped_lab):
    lab = stepped_lab(simulator='faults = ["stuck:front_left"]')
    assert "hangs on the magnet front_left" in lab.step("decay", wind=0, duration=2).reason
    lab.run(2)
    with pytest.raises(WindrigError, match="persists"):
        lab.runner.reset()
    lab.inject()
    lab.run(2)
    lab.runner.reset()
    assert lab.step("decay", wind=0, duration=2).outcome == "complete"


def test_a_model_that_has_slipped_off_is_not_released(stepped_lab):
    lab = stepped_lab()
    lab.start_step("decay", wind=5, past_onset=True)
    lab.until(lambda status: lab.truth["is_held"] and status.prompt and status.prompt.action == "set_wind")
    lab.simulator("ask", action="steady", value=None)
    assert "slipped off the magnets" in lab.finish().reason
    assert not list(lab.data.glob("*.h5*"))


def test_no_magnet_is_switched_on_near_a_swinging_model(stepped_lab):
    lab = stepped_lab(simulator="heave_damping = 0.001\npitch_damping = 0.001")
    lab.step("decay", wind=0, duration=1, repeats=2)
    assert lab.asked == ["hook", "steady", "hook"]
