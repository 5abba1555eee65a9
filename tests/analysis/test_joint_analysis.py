"""Campaigns in unsteady, gusty air that the fit's own model does not match."""

import re
from dataclasses import replace

import numpy as np
import pytest
import theory
from scipy.integrate import solve_ivp
from sections import BLUFF, FLAWED, PLATE, SWAYING_PLATE, Conditions, coverage, mean_error

from windrig.analysis import analyse
from windrig.analysis.options import Options
from windrig.analysis.pipeline import aggregate, fit
from windrig.analysis.records.recordings import find_sources
from windrig.config import InputError

SMALL = Conditions(winds=4, repeats=3, seconds=10)


@pytest.mark.parametrize(
    ("section", "error", "flutter"), [(PLATE, 0.04, 0.015), (BLUFF, 0.15, 0.025)], ids=["plate", "bluff"]
)
@pytest.mark.slow
def test_the_joint_fit_beats_mitd_and_holds_the_truth(section, error, flutter, tmp_path):
    campaign, shares = section.campaign(tmp_path, Conditions(), seed=1), []
    analysis = analyse(
        campaign, progress=lambda activity, share: shares.append(share) if "together" in activity else None
    )
    rows = analysis.derivatives
    assert (len(rows), {row.method for row in rows}) == (56, {"joint"})
    assert mean_error(section, rows) < min(error, mean_error(section, analyse(campaign, method="mitd").derivatives))
    assert coverage(section, rows) >= 0.8
    assert analysis.flutter.speed == pytest.approx(section.flutter_speed, rel=flutter)
    assert abs(analysis.flutter.speed - section.flutter_speed) < 3 * analysis.flutter.speed_std
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert analysis.warnings == []


@pytest.mark.slow
def test_three_motions_give_eighteen_derivatives(tmp_path):
    analysis = analyse(SWAYING_PLATE.campaign(tmp_path, SMALL, seed=0))
    rows = analysis.derivatives
    assert (len(rows), len({row.name for row in rows}), {row.method for row in rows}) == (72, 18, {"joint"})
    assert coverage(SWAYING_PLATE, rows) >= 0.8
    for row in (row for row in rows if row.name in ("P1", "P2", "P3", "P5")):
        assert row.value == pytest.approx(SWAYING_PLATE.derivative(row.name, row.reduced_velocity), rel=0.1)
    assert analysis.flutter.speed == pytest.approx(SWAYING_PLATE.flutter_speed, rel=0.015)


def test_curves_and_coefficients_agree_with_the_rows_in_any_convention(tmp_path):
    analysis = analyse(PLATE.campaign(tmp_path, SMALL, seed=0), method="joint", convention="scanlan-up")
    curve = next(curve for curve in analysis.curves if curve.name == "H3")
    q = next(q for q in analysis.rational if (q.load, q.motion) == ("lift", "pitch"))
    for row in (row for row in analysis.derivatives if row.name == "H3"):
        p = 2j * np.pi / row.reduced_velocity
        from_coefficients = (q.a0 + q.a1 * p + np.sum(p * np.array(q.f) / (p + np.array(q.lags)))).real / abs(p) ** 2
        from_curve = np.interp(row.reduced_velocity, curve.reduced_velocity, curve.value)
        assert [-from_coefficients, from_curve] == pytest.approx([row.value] * 2, rel=0.002)
    assert (analysis.warnings, analysis.settings["method"]) == ([], "joint")


def test_without_the_joint_fit_friction_is_named_with_its_direction(tmp_path):
    campaign = PLATE.campaign(tmp_path, Conditions(winds=1, repeats=3, seconds=10, friction=0.006, noise=0.001), seed=0)
    assert "which is friction. It tends to raise the predicted flutter speed" in " ".join(analyse(campaign).warnings)


def test_friction_is_measured_and_taken_out_of_the_flutter_speed(tmp_path):
    analysis = analyse(BLUFF.campaign(tmp_path, replace(SMALL, friction=0.003), seed=0))
    springs = np.array([BLUFF.mass, BLUFF.inertia]) * (2 * np.pi * np.array(BLUFF.frequencies)) ** 2
    assert [row.friction for row in analysis.rig_forces] == pytest.approx(
        0.003 * springs * np.abs(BLUFF.release), rel=0.05
    )
    assert [row.damping for row in analysis.rig_forces] == pytest.approx(BLUFF.dampings, rel=0.03)
    assert (
        abs(analysis.flutter.speed - BLUFF.flutter_speed) < 3 * analysis.flutter.speed_std < 0.04 * BLUFF.flutter_speed
    )
    assert analysis.warnings == []


@pytest.mark.slow
def test_sticking_encoders_a_filter_a_wandering_wind_and_a_tone_are_borne(tmp_path):
    analysis = analyse(PLATE.campaign(tmp_path, FLAWED, seed=0))
    heave, pitch = (row.friction for row in analysis.rig_forces)
    assert (heave, pitch / heave) == pytest.approx((0.003 * 0.01 * PLATE.mass * (2 * np.pi * 2.64) ** 2, 0.06), rel=0.2)
    assert analysis.checks["wind_scatter"] == pytest.approx(0.01, rel=0.4)
    assert coverage(PLATE, analysis.derivatives) >= 0.85
    assert analysis.flutter.lower < PLATE.flutter_speed < analysis.flutter.upper


def test_air_whose_damping_grows_with_the_amplitude_is_named_and_is_no_friction(tmp_path):
    analysis = analyse(BLUFF.campaign(tmp_path, replace(SMALL, air_saturation=0.01), seed=0))
    assert "the air's pitch damping depends on the amplitude" in " ".join(analysis.warnings)
    assert abs(analysis.rig_forces[1].friction) < 0.0002 * 0.035 * BLUFF.inertia * (2 * np.pi * 4.6) ** 2
    assert analysis.flutter.speed == pytest.approx(BLUFF.flutter_speed, rel=0.04)
    curve = [curve for curve in analysis.amplitude_curves if curve.motion == "pitch"][-1]
    rise = 0.01 * (curve.amplitude[0] ** 2 - curve.amplitude[6] ** 2) / 0.035**2
    assert curve.air_damping[0] - curve.air_damping[6] == pytest.approx(rise, rel=0.3)


def test_a_stiffening_spring_and_drag_are_found_in_si_units(tmp_path):
    def swing(wind):
        def rates(_, state):
            x, v = state
            return v, -(1800 * x + 4e5 * x**3 + (1.7 + 0.4 * wind) * v + 3 * abs(v) * v) / 6.538

        heave = solve_ivp(rates, (0, 8), [0.01, 0], t_eval=np.arange(1600) / 200, rtol=1e-8, atol=1e-12).y[0]
        heave = np.r_[[0.01] * 200, heave] + np.random.default_rng(wind).normal(0, 1e-5, 1800)
        return {"test": "decay", "wind": wind, "columns": {"time": np.arange(1800) / 200, "heave": heave}}

    campaign = theory.Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6)).campaign(tmp_path, list(map(swing, (0, 2, 4, 6))))
    [forces] = analyse(campaign, method="joint").rig_forces
    assert (forces.stiffening, forces.drag, forces.friction) == pytest.approx((4e5, 3, 0), rel=0.05, abs=0.002)


def test_a_fit_that_starts_from_the_last_gives_the_same_in_fewer_turns(tmp_path):
    sources, _ = find_sources(BLUFF.campaign(tmp_path, replace(SMALL, winds=5, friction=0.003), seed=0))
    fitted, memory, cold, warm = [fit(source, Options()) for source in sources], {}, [], []
    afresh = aggregate(fitted, Options(), progress=lambda *_: cold.append(1))
    aggregate(fitted[: -SMALL.repeats], Options(), memory=memory)
    resumed = aggregate(fitted, Options(), progress=lambda *_: warm.append(1), memory=memory)
    assert resumed.flutter.speed == pytest.approx(afresh.flutter.speed, abs=0.3 * afresh.flutter.speed_std)
    assert len(warm) < len(cold)


def test_a_step_with_a_wrong_wind_is_named(tmp_path):
    campaign = PLATE.campaign(tmp_path, replace(SMALL, turbulence=0.001), seed=0)
    true = re.findall(r"wind = (.+)", campaign.read_text())[2 * SMALL.repeats]
    campaign.write_text(campaign.read_text().replace(f"wind = {true}", f"wind = {1.3 * float(true)}"))
    [warning] = analyse(campaign, method="joint").warnings
    assert re.match(rf"The records at {1.3 * float(true):.3g} m/s behave as if their wind were \d+% lower", warning)


def test_a_knock_that_follows_each_release_is_warned_of(tmp_path):
    campaign = PLATE.campaign(tmp_path, replace(SMALL, turbulence=0.001), seed=0)
    for path in (path for path in tmp_path.glob("*.csv") if not path.name.startswith("0.00")):
        time, heave, pitch = np.loadtxt(path, delimiter=",", skiprows=1).T
        theory.write_table(
            path, {"time": time, "heave": heave, "pitch": pitch + 1e-3 * np.exp(-(((time - 1.8) / 0.05) ** 2))}
        )
    assert "share a misfit" in " ".join(analyse(campaign, method="joint").warnings)


def test_long_gusts_are_measured_and_not_taken_for_the_air(tmp_path):
    campaign = PLATE.campaign(
        tmp_path, Conditions(winds=5, repeats=4, seconds=10, turbulence=0.01, gust_scale=0.3), seed=0
    )
    analysis = analyse(campaign)
    assert analysis.checks["gust_scale"] == pytest.approx(0.3, rel=0.4)
    assert coverage(PLATE, analysis.derivatives) >= 0.8


def test_too_few_winds_are_refused_by_joint_and_fitted_one_by_one_by_auto(tmp_path):
    campaign = PLATE.campaign(tmp_path, Conditions(winds=2, repeats=1, seconds=8), seed=0, top=0.5)
    with pytest.raises(InputError, match="3 or more wind speeds"):
        analyse(campaign, method="joint")
    assert {row.method for row in analyse(campaign).derivatives} == {"lsq"}
