"""Campaigns in unsteady, gusty air that the fit's own model does not match."""

import re
from dataclasses import replace

import numpy as np
import pytest
from sections import BLUFF, PLATE, SWAYING_PLATE, Conditions, coverage, mean_error

from windrig.analysis import analyse
from windrig.config import InputError

SMALL = Conditions(winds=4, repeats=3, seconds=10)


@pytest.mark.parametrize(
    ("section", "error", "flutter"), [(PLATE, 0.04, 0.015), (BLUFF, 0.15, 0.025)], ids=["plate", "bluff"]
)
@pytest.mark.slow
def test_the_joint_fit_meets_its_targets(section, error, flutter, tmp_path):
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


def test_friction_is_named_with_its_direction(tmp_path):
    campaign = PLATE.campaign(tmp_path, Conditions(winds=4, repeats=3, seconds=10, friction=0.006, noise=0.001), seed=0)
    warnings = " ".join(analyse(campaign).warnings)
    assert "which is friction. It tends to raise the predicted flutter speed" in warnings
    assert "Suspect friction or a late release" in warnings


def test_a_step_that_no_one_model_explains_is_warned_of(tmp_path):
    campaign = PLATE.campaign(tmp_path, replace(SMALL, turbulence=0.001), seed=0)
    true = re.findall(r"wind = (.+)", campaign.read_text())[2 * SMALL.repeats]
    campaign.write_text(campaign.read_text().replace(f"wind = {true}", f"wind = {1.3 * float(true)}"))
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
