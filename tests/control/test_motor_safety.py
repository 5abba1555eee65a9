import os
import signal

import pytest
from lab import NO_TAPS, QUICK, eventually, windrig, write_rig

from windrig.storage import open_run

pytestmark = pytest.mark.slow

LONG_STEP = {"motion": "heave", "frequency": 3, "wind": 0, "duration": 600}


def is_recording(status):
    return status.state == "recording"


def motor(lab):
    return lab.simulator("look")["motors"]["main"]


@pytest.mark.parametrize(("profile", "code"), [("abb", "2310"), ("cia402", "9")])
def test_a_failing_drive_stops_the_step_names_the_cause_and_keeps_the_run(start_lab, profile, code):
    lab = start_lab("forced", [NO_TAPS, QUICK, ('profile = "abb"', f'profile = "{profile}"')])
    faults = {
        "tripped:main": f"tripped with fault {code}.",
        "overloaded:main": "Hz, not 3",
        "slipping_belt:main": "Check the belt",
        "silent:main": "does not answer",
        "frozen:left_front": "'left_front' stands still",
    }
    for count, (fault, cause) in enumerate(faults.items(), start=1):
        job = lab.step(
            "forced", is_recording, lambda _, fault=fault: lab.simulator("inject", faults=[fault]), **LONG_STEP
        )
        assert (job.outcome, cause in job.reason) == ("failed", True), job.reason
        eventually(lambda: motor(lab) == 0)
        with open_run(lab.runs(count)[-1]) as run:
            assert (run.outcome, run["heave"].max() > 0.01) == ("failed", True)
        lab.repair()
        lab.client.reset()
    assert lab.step("forced", **LONG_STEP | {"duration": 2}).outcome == "complete"


def test_the_motor_starts_only_as_it_should_and_hands_wait_for_its_stop(start_lab):
    lab = start_lab("forced", [NO_TAPS], "operator_confirms = false", speed=30)
    asked = set()

    def attend(status):
        if status.state == "waiting_for_operator" and lab.simulator("look")["is_operator_done"]:
            asked.add((status.prompt.action, motor(lab)))
            lab.client.confirm()

    def abort_the_recording(status):
        attend(status)
        if is_recording(status):
            lab.client.abort()

    for fault, cause in {
        "no_trip:main": "would not stop",
        "local:main": "set to remote",
        "wide_crank:main": "Check the crank",
    }.items():
        lab.simulator("inject", faults=[fault])
        assert cause in lab.client.step("forced", watch=attend, **LONG_STEP).reason
        lab.repair()
        lab.client.reset()
    assert 0 < lab.simulator("look")["peaks"]["motor main"] < 450  # of the step's 600 rpm

    assert lab.client.step("forced", watch=abort_the_recording, **LONG_STEP).outcome == "aborted"
    in_pitch = LONG_STEP | {"motion": "pitch", "duration": 2}
    assert lab.client.step("forced", watch=attend, **in_pitch).outcome == "complete"
    assert asked == {("set_crank", 0), ("set_angle", 0), ("stand_clear", 0)}


def test_a_load_past_its_limit_stops_the_motor(start_lab):
    lab = start_lab("forced", [NO_TAPS, ("lift = 450.0", "lift = 15.0")])
    assert "The lift reached" in lab.step("forced", **LONG_STEP).reason
    eventually(lambda: motor(lab) == 0)


def test_stale_blocks_do_not_keep_the_motor_running(start_lab):
    lab = start_lab("forced", [NO_TAPS])
    job = lab.step("forced", is_recording, lambda _: lab.simulator("inject", faults=["backlog"]), **LONG_STEP)
    assert job.outcome == "failed"
    eventually(lambda: motor(lab) == 0)


def test_safe_stops_a_motor_whose_service_is_dead_and_fails_where_it_cannot_tell(start_lab, tmp_path):
    lab = start_lab("forced", [NO_TAPS, QUICK])

    def kill(status):
        if is_recording(status):
            lab.simulator("inject", faults=["no_trip:main"])
            lab.process.send_signal(signal.SIGSTOP)  # so that it starts no new service
            os.kill(status.pids["acquisition"], signal.SIGKILL)
            raise InterruptedError

    try:
        with pytest.raises(InterruptedError):
            lab.client.step("forced", watch=kill, **LONG_STEP)
        assert motor(lab) > 500
        lab.rig_file.write_text(lab.rig_file.read_text().replace("humidity", "humidty"))
        assert (lab.command("safe", lab.rig_file, "--simulate").returncode, motor(lab)) == (0, 0)
        lab.simulator("inject", faults=["silent:main"])
        assert lab.command("safe", lab.rig_file, "--simulate").returncode == 1
    finally:
        lab.process.send_signal(signal.SIGCONT)


def test_check_finds_a_drive_without_its_trip(tmp_path):
    done = windrig("check", write_rig(tmp_path, "forced", simulator='faults = ["no_trip:main"]'), "--simulate")
    assert (done.returncode, "58.14" in done.stderr) == (1, True)
