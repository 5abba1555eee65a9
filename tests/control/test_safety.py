import os
import signal
import subprocess

import pytest
from lab import WINDRIG, eventually, is_recording

from windrig.config import WindrigError
from windrig.storage import open_run


def outcome_of(path):
    with open_run(path) as run:
        assert len(run["heave"]) > 400
        return run.outcome


def is_held(lab):
    seen = lab.simulator("look")
    return seen["magnet_current"] > 0 and seen["heave"] < -0.003


def test_flutter_trips_the_guard_which_lowers_the_wind_keeps_the_run_and_latches(start_lab):
    lab = start_lab(simulator='section = "bluff"\nwithout = ["buffeting"]')
    job = lab.step("decay", wind=24, duration=120)
    assert job.outcome == "failed"
    assert "its limit" in job.reason
    assert outcome_of(lab.runs(1)[0]) == "failed"
    assert lab.wait_for(lambda status: status.wind < 0.5 and not status.prompt).state == "fault"
    with pytest.raises(WindrigError, match="windrig reset"):
        lab.step("decay", wind=0)
    assert lab.command("reset").returncode == 0
    assert lab.step("decay", wind=0, duration=2).outcome == "complete"


@pytest.mark.slow
def test_abort_never_drops_a_held_model_and_the_magnets_limit_does_so_only_without_wind(start_lab):
    lab = start_lab(
        edits=[("max_on_time = 300.0", "max_on_time = 60.0")], simulator="operator_confirms = false", speed=20
    )

    def attend(status):
        if status.prompt and status.prompt.action == "set_wind":
            lab.client.confirm()
        elif is_held(lab) and not status.job.outcome:
            lab.client.abort()
            lab.client.abort()

    assert lab.client.step("decay", wind=8, watch=attend).outcome == "aborted"
    assert lab.wait_for(lambda status: status.state == "idle" and status.wind < 0.5).magnets_on
    assert is_held(lab)

    lab.simulator("ask", action="set_wind", value=5)
    status = lab.wait_for(lambda status: status.state == "fault")
    assert status.prompt.alarm
    assert "magnets have been on" in status.fault
    assert eventually(lambda: (seen := lab.simulator("look"))["magnet_current"] == 0 and seen)["wind"] < 0.6


@pytest.mark.slow
def test_device_faults_are_named_keep_the_run_and_clear_with_reset(start_lab):
    lab = start_lab(speed=60)
    faults = {
        "overrun": "overwritten before they were read",
        "stopped_clock": "sample clock has stopped",
        "unplugged:cDAQ1Mod2": "cDAQ1Mod2 has been removed",
        "frozen:back_left": "'back_left' stands still",
    }
    for count, (fault, cause) in enumerate(faults.items(), start=1):
        inject = lambda _, fault=fault: lab.simulator("inject", faults=[fault])  # noqa: E731
        job = lab.step("decay", lambda status: status.state == "recording", inject, wind=0, duration=200)
        assert cause in job.reason
        assert lab.client.status().fault == job.reason
        assert outcome_of(lab.runs(count)[-1]) == "failed"
        lab.repair()
        lab.wait_for(lambda status: status.heave is None or abs(status.heave) < 1e-4)
        lab.client.reset()


@pytest.mark.slow
def test_a_wind_sensor_that_reads_nothing_does_not_silence_the_call_to_lower_the_wind(start_lab):
    lab = start_lab(edits=[("timeout = 180.0", "timeout = 10.0")], simulator='faults = ["blocked:prandtl"]')
    assert "has not settled" in lab.step("decay", wind=8).reason
    eventually(lambda: lab.simulator("look")["wind"] < 0.5)


@pytest.mark.slow
def test_release_faults_are_named_and_clear_with_reset(start_lab):
    lab = start_lab(edits=[("unit = 1 ", "timeout = 0.3\nunit = 1 ")])
    faults = {"unplugged:release": "is gone", "garbled:release": "garbled", "stuck:front_left": "magnet front_left"}
    for fault, cause in faults.items():
        lab.simulator("inject", faults=[fault])
        assert cause in lab.step("decay", wind=0, duration=2).reason
        lab.repair()
        lab.client.reset()
    assert lab.step("decay", wind=0, duration=2).outcome == "complete"


@pytest.mark.slow
def test_ctrl_c_aborts_the_step_and_others_are_told_who_has_the_rig(start_lab):
    lab = start_lab(speed=30)
    command = [WINDRIG, "step", "decay", "--wind", "0", "--duration", "600"]
    with subprocess.Popen(command, env=lab.environment, stderr=subprocess.PIPE, text=True) as step:
        lab.wait_for(is_recording)
        with pytest.raises(WindrigError, match=f"process {step.pid}.* is running a job"):
            lab.step("decay", wind=0)
        step.send_signal(signal.SIGINT)
        assert "was aborted" in step.communicate(timeout=30)[1]
    assert (step.returncode, outcome_of(lab.runs(1)[0])) == (1, "aborted")


@pytest.mark.parametrize(
    ("victim", "number", "outcome"),
    [("parent", signal.SIGTERM, "aborted"), ("acquisition", signal.SIGKILL, "interrupted")],
)
@pytest.mark.slow
def test_a_run_outlives_its_service(start_lab, victim, number, outcome):
    lab = start_lab(speed=30)

    def strike(status):
        if is_recording(status):
            os.kill({**status.pids, "parent": lab.process.pid}[victim], number)
            raise InterruptedError

    with pytest.raises(InterruptedError):
        lab.client.step("decay", wind=0, duration=600, watch=strike)
    assert outcome_of(lab.runs(1)[0]) == outcome
