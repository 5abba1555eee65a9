"""Simulated rigs that differ from their rig files, put right by `windrig calibrate` alone."""

import json

import numpy as np
import pytest
from lab import Lab, load_rig, windrig_json

from windrig.analysis import analyse
from windrig.calibration import proposals
from windrig.config.rig.rig import Rig
from windrig.config.validation import load
from windrig.identification.pressure.tubes import transfer
from windrig.launch.simulation import true_derivatives
from windrig.storage import open_run

pytestmark = pytest.mark.slow

SPRUNG = """without = ["buffeting", "friction"]
[simulator.truth]
mass = 7.6
inertia = 0.115
tunnel_factor = 1.3
gain = { back_left = -5e-6, thermometer = 12.0 }
x = { front_right = 0.06, back_right = -0.06 }
"""
DRIVEN = """without = ["buffeting", "vortex_shedding"]
[simulator.truth]
matrix.left = { lift = [1.2, 0.9, 0.05], moment = [-0.07, 0.055, 0.002], drag = [0.03, 0, 0.9] }
""" + "".join(f"delay.{side}_{arm} = 0.004\n" for side in ("left", "right") for arm in ("front", "back", "drag"))


def calibrate(lab, subject, *options):
    done = lab.command("calibrate", subject, lab.rig_file, *options, "--write", "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def error(rows, lab):
    truth = true_derivatives(load(Rig, lab.rig_file))
    found, true = np.array([(row.value, truth(row.name, row.reduced_velocity, 0.0)) for row in rows]).T
    return np.linalg.norm(found - true) / np.linalg.norm(true)


def test_signs_cables_mass_sensor_and_tunnel(tmp_path):
    with (lab := Lab(tmp_path, simulator=SPRUNG)):
        notes = calibrate(lab, "directions")["notes"]
        assert notes == [
            "'back_left' counts upwards, so its sign is wrong.",
            "The cables of 'front_right' and 'back_right' are swapped.",
        ]
        assert "Restart the service" in lab.command("calibrate", "directions", lab.rig_file).stderr
    (table := tmp_path / "t.csv").write_text("reference,thermometer\n0,0\n24,2\n")
    windrig_json("calibrate", "sensor", lab.rig_file, "thermometer", "--from", table, "--write")
    with lab:
        tunnel = json.loads(lab.command("calibrate", "tunnel", lab.rig_file, "--at", 6, "--json").stdout)
        assert tunnel["changes"][0]["new"] == pytest.approx(1.3, rel=0.005)
        calibrate(lab, "mass", "--added", 0.8, "--radius", 0.15)
    table.write_text(f"tunnel,model\n6,{6 * tunnel['changes'][0]['new']}\n")
    windrig_json("calibrate", "tunnel", lab.rig_file, "--from", table, "--write")
    with lab:
        job = lab.client.sweep({"sweep": {"predict": False}, "step": [{"test": "decay", "wind": [5, 9, 13, 17]}]})
    assert error(job.analysis.derivatives, lab) < 0.02
    with open_run(max(lab.data.glob("*.h5"))) as run:
        assert (run.rig.model.mass, run.rig.model.inertia) == pytest.approx((7.6, 0.115), rel=0.003)
        assert [*run.rig.calibrated] == ["directions", "sensor thermometer", "mass", "tunnel"]


def test_balance_and_delay(tmp_path):
    step = {"motion": "pitch", "frequency": 2, "duration": 4}
    with (lab := Lab(tmp_path, "forced", [(r"(?s)\[scanners\.tap\].*?\n\]\n", "")], DRIVEN)):
        lab.step("forced", wind=0, **step)
        assert error(lab.step("forced", wind=5, **step).analysis.derivatives, lab) > 0.04
        assert calibrate(lab, "balance")["warnings"] == []
    assert load(Rig, lab.rig_file).loads.balances["left"].matrix["lift"] == pytest.approx([1.2, 0.9, 0.05], abs=0.002)
    with lab:
        guided = json.loads(lab.command("calibrate", "delay", lab.rig_file, "--json").stdout)
        assert guided["changes"][0]["new"] == pytest.approx(4e-3, abs=3e-4)
    late = windrig_json("calibrate", "delay", lab.rig_file, "--from", lab.data, "--write")["changes"][0]["new"]
    assert late == pytest.approx(4e-3, abs=3e-4)
    rows = analyse(lab.data, rig=lab.rig_file).derivatives
    assert error(rows, lab) < 0.01


@pytest.mark.parametrize("preset", ["forced", "forced-pressure"])
def test_a_tube_is_measured_against_a_transducer_without_one(preset, start_lab):
    lab = start_lab(preset)
    before = load(Rig, lab.rig_file)
    calibrate(lab, "tube", "tap", "--reference", "prandtl", "--behind", before.taps["tap"][2].name)
    measured, hertz = load(Rig, lab.rig_file).scanners["tap"].measured_tube, np.array([2.0, 5, 20, 45, 80])
    air = before.air.temperature + 273.15, before.air.pressure
    assert transfer(measured, hertz, *air) == pytest.approx(
        transfer(before.scanners["tap"].tube, hertz, *air), rel=0.02
    )
    assert lab.step("static", wind=5, angle=0, duration=1).outcome == "complete"


def test_a_wind_sensor_with_an_offset_is_zeroed_and_then_scaled(tmp_path):
    truth = "[simulator.truth]\noffset = { prandtl = -1.0 }\ngain = { prandtl = 45.0 }"
    with (lab := Lab(tmp_path, simulator=truth)):
        assert "in still air. Zero it" in lab.log.read_text()
        calibrate(lab, "sensor", "prandtl", "--at", 0)
    with lab:
        assert lab.client.status().wind < 0.3
        assert "two or more" in lab.command("calibrate", "sensor", lab.rig_file, "back_left", "--at", 0.01).stderr
        calibrate(lab, "sensor", "prandtl", "--at", 0, "--at", 100)
        assert lab.step("decay", wind=0, duration=2).outcome == "complete"
    prandtl = load(Rig, lab.rig_file).channels["prandtl"]
    assert (prandtl.gain, prandtl.offset) == pytest.approx((45, -1), abs=0.02)


def test_a_live_flow_check_waits_for_the_fan(start_lab):
    lab = start_lab()
    flow = windrig_json("flow", "--wind", 3, "--duration", 30, env=lab.environment)
    scale = load(Rig, lab.rig_file).simulator.turbulence_scale
    assert (flow["probes"][0]["length_scale"], flow["warnings"]) == (pytest.approx(scale, rel=0.3), [])


def test_a_decay_that_shows_one_mode_still_counts_for_the_other(tmp_path):
    added = np.array([0.5, 1.0, 1.5, 0.0])
    heave, pitch = 2 * np.sqrt(6 / (6 + added)), 4 * np.sqrt(0.12 / (0.12 + added * 0.2**2))
    pitch[1] = np.nan
    found = proposals.mass(load_rig(tmp_path), added, np.full(4, 0.2), heave, pitch, spacing=None)
    assert [change.new for change in found.changes] == pytest.approx([6, 0.12], rel=1e-4)
