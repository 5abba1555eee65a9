"""Stops, as an operator's commands and signals bring them about."""

import os
import pty
import select
import signal
import subprocess
import time

import pytest
from lab import FAN, NO_TAPS, WINDRIG

from windrig.config import WindrigError
from windrig.control import Client
from windrig.control.protocol import StartStep

pytestmark = pytest.mark.slow

FORCED = {"test": "forced", "motion": "heave", "frequency": 2, "wind": 0, "duration": 3000}


def motor(lab, name="main"):
    return lab.simulator("look")["motors"][name]


def start_forcing(lab):
    """With a drive that only a stop command stops."""

    def leave(status):
        if status.state == "recording":
            raise InterruptedError(status)

    with pytest.raises(InterruptedError) as caught:
        lab.client.run(StartStep(step=FORCED), leave)
    assert lab.command("inject", lab.rig_file, "no_trip:main").returncode == 0
    return caught.value.args[0].pids


@pytest.fixture
def lab(start_lab, tmp_path):
    return start_lab("forced", [NO_TAPS, ("1450.0", "1400.0")], speed=10, has_own_simulator=True)


def test_abort_fails_and_sounds_the_alarm_if_the_drive_ignores_it(lab):
    start_forcing(lab)
    lab.command("inject", lab.rig_file, "local:main")
    done = lab.command("abort")
    assert done.returncode == 1
    assert "PRESS THE EMERGENCY STOP" in done.stdout
    assert "idle" not in done.stdout


def test_abort_returns_once_the_motor_stands(lab):
    start_forcing(lab)
    lab.command("inject", lab.rig_file, "slow_ramp:main")
    assert lab.command("abort").returncode == 0
    assert motor(lab) < 8


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM])
def test_a_signal_to_the_whole_service_stops_the_motor_and_closes_the_run(lab, number):
    pids = start_forcing(lab)
    lab.command("inject", lab.rig_file, "slow_ramp:main")
    for pid in (lab.process.pid, *pids.values()):
        os.kill(pid, number)
    assert lab.process.wait(60) == 0
    assert motor(lab) < 8
    assert len(lab.runs(1)) == 1
    assert "EMERGENCY" not in lab.log.read_text()


def test_safe_stops_the_motor_beside_a_hung_service_and_abort_points_to_it(lab):
    pid = start_forcing(lab)["acquisition"]
    os.kill(pid, signal.SIGSTOP)
    try:
        with Client(lab.address, timeout=0.5) as client, pytest.raises(WindrigError, match="windrig safe"):
            client.abort()
        assert lab.command("safe", lab.rig_file, "--simulate").returncode == 0
        assert motor(lab) == 0
    finally:
        os.kill(pid, signal.SIGCONT)
    lab.wait_for(lambda status: status.state == "fault")
    assert motor(lab) == 0


def test_safe_has_a_healthy_service_abort(lab):
    start_forcing(lab)
    assert lab.command("safe", lab.rig_file, "--simulate").returncode == 0
    assert lab.wait_for(lambda status: status.job.outcome).job.outcome == "aborted"


def test_safe_works_with_a_file_that_serve_refuses(lab):
    lab.process.terminate()
    lab.process.wait(60)
    lab.rig_file.write_text(lab.rig_file.read_text().replace("1400.0", "2950.0"))
    assert lab.command("safe", lab.rig_file, "--simulate").returncode == 0


def test_inject_adds_and_clears_faults_and_names_a_wrong_one(lab):
    lab.command("inject", lab.rig_file, "tunnel_off")
    assert "slow_ramp:main, tunnel_off" in lab.command("inject", lab.rig_file, "slow_ramp:main").stdout
    assert "Did you mean 'local:main'" in lab.command("inject", lab.rig_file, "locl:main").stderr
    assert "none" in lab.command("inject", lab.rig_file, "--clear").stdout


def test_resume_follows_its_sweep_at_a_terminal_only(start_lab):
    lab = start_lab(edits=[FAN], simulator="operator_confirms = false", speed=10)

    def abort(status):
        if status.prompt:
            lab.client.abort()

    lab.client.sweep({"step": [{"test": "decay", "wind": 0}]}, watch=abort)
    assert lab.command("resume").returncode == 0
    lab.client.abort()
    screen, terminal = pty.openpty()
    options = {"env": lab.environment, "stdin": subprocess.DEVNULL, "stdout": terminal, "stderr": terminal}
    with subprocess.Popen([WINDRIG, "resume"], **options) as resume:
        shown, deadline = b"", time.monotonic() + 30
        while b"the model" not in shown and time.monotonic() < deadline and select.select([screen], [], [], 20)[0]:
            shown += os.read(screen, 4096)
        is_following = resume.poll() is None
        lab.client.abort()
        resume.wait(30)
    os.close(screen)
    os.close(terminal)
    assert is_following
    assert b"the model" in shown
