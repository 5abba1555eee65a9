import json
import os
import signal

import pytest
from bench_lab import FAN
from lab import eventually, windrig, windrig_json
from sweeps import sweep

from windrig.config import InputError, WindrigError, presets
from windrig.storage import open_run

DECAYS = {"test": "decay", "duration": 5}


@pytest.mark.parametrize("preset", presets.names())
def test_each_preset_plans_eight_runs_or_more_and_adds_still_air(tmp_path, preset):
    planned = windrig_json("sweep", presets.write(preset, tmp_path)[1], "--dry-run")
    is_a_search = any(step.get("up_to") for step in planned["steps"])  # one entry, which chooses its own runs
    assert (planned["steps"][0]["wind"], is_a_search or sum(step["repeats"] for step in planned["steps"]) >= 8) == (
        0,
        True,
    )
    assert planned["bytes"] > 1e6


def test_a_dry_run_names_every_limit_that_would_be_broken(tmp_path):
    plan = presets.write("forced", tmp_path)[1]
    plan.write_text('[[step]]\ntest = "forced"\nmotion = "heave"\nfrequency = [2, 9]\nreduced_velocity = [5, 100]')
    done = windrig("sweep", plan, "--dry-run")
    assert (done.returncode, done.stderr.count("limits.wind"), done.stderr.count("max_frequency")) == (2, 2, 1)
    assert " 2.4 " in done.stdout


@pytest.mark.slow
def test_a_sweep_stops_short_of_flutter_yet_gets_near():
    result = sweep(seed=3, predict=True)
    assert (result["outcome"], 0.7 < result["wind"] < 1) == ("complete", True), result


@pytest.mark.slow
def test_without_prediction_the_guard_has_the_wind_down_in_time():
    result = sweep(seed=1, predict=False)
    assert (result["outcome"], result["wind"] > 0.95, result["travel"] < 1) == ("failed", True, True), result


@pytest.mark.slow
def test_a_sweep_pauses_and_goes_on_after_a_crash_only_when_asked(start_lab):
    lab = start_lab(speed=100)
    with pytest.raises(InputError, match=r"Step 2 .*limits\.wind"):
        lab.client.sweep({"step": [{**DECAYS, "wind": [4, 99]}]})
    assert lab.client.status().job is None

    def pause_then_kill(status):
        if status.state == "paused":
            os.kill(status.pids["acquisition"], signal.SIGKILL)
            raise InterruptedError(status)
        if status.job.step["wind"] == 3:
            lab.client.pause()

    with pytest.raises(InterruptedError) as caught:
        lab.client.sweep({"sweep": {"predict": False}, "step": [{**DECAYS, "wind": [3, 4, 5]}]}, watch=pause_then_kill)
    assert caught.value.args[0].job.sweep.done == 2
    lab.wait_for(lambda status: status.state == "idle" and not status.job)
    lab.runs(2)
    lab.client.resume()
    result = json.loads(lab.command("follow", "--json").stdout)
    assert [step["wind"] for step in result["steps"]] == [4, 5]
    assert len(result["runs"]) == 4
    assert len(result["derivatives"]) == 24
    eventually(lambda: lab.simulator("look")["wind"] < 0.5)
    with pytest.raises(WindrigError, match="No sweep is paused"):
        lab.client.resume()


@pytest.mark.slow
def test_poor_runs_are_repeated_precise_ones_are_not_and_the_fan_holds_the_wind(start_lab):
    lab = start_lab(edits=[('set_by = "operator"', FAN), ("idle_time = 600.0", "idle_time = 30.0")])
    steps = [{**DECAYS, "wind": 5, "repeats": 6}]
    job = lab.client.sweep({"sweep": {"predict": False, "precision": 0.1}, "step": steps})
    still, windy = (each.analysis for each in job.sweep.finished)
    assert (len(still.runs), 2 <= len(windy.runs) < 6) == (6, True)
    assert windy.derivatives[0].std < 0.1 * abs(windy.derivatives[0].value)
    assert job.analysis.derivatives[0].wind == pytest.approx(5, rel=0.012)
    job = lab.client.sweep({"sweep": {"min_r2": 1, "retries": 2}, "step": [{**DECAYS, "wind": 0}]})
    assert len(job.analysis.runs) == 3

    assert lab.step("decay", wind=5, duration=2).outcome == "complete"
    eventually(lambda: lab.simulator("look")["motors"]["fan"] == 0)


@pytest.mark.slow
def test_a_plan_may_measure_just_past_the_onset(start_lab):
    lab = start_lab(simulator='section = "bluff"\nturbulence = 0.001')
    job = lab.client.sweep({"step": [{"test": "decay", "wind": 17.5, "duration": 8, "past_onset": True}]})
    assert job.outcome == "complete", job.reason
    assert min(mode.damping for mode in job.analysis.runs[-1].decays[0].modes) < 0
    with open_run(lab.runs(2)[-1]) as run:
        assert run.wind == pytest.approx(17.5, rel=0.02)
    assert lab.simulator("look")["peaks"]["pitch"] < 0.14


@pytest.mark.slow
def test_winds_that_lie_close_together_waste_no_run(start_lab):
    lab = start_lab()
    on_trust = 4 * 4.6 * 0.3
    job = lab.client.sweep({"step": [{**DECAYS, "wind": 1.015 * on_trust}]})
    assert [each.step["wind"] for each in job.sweep.finished] == pytest.approx([0, on_trust], abs=0.015)
    first, second = (lab.step("decay", wind=wind, duration=5).analysis.runs[0].wind for wind in (8, 8.2))
    assert second - first == pytest.approx(0.2, abs=0.05)
