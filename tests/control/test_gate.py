import pytest

from windrig.analysis.results import FlutterResult
from windrig.config.plan import Policy
from windrig.control.jobs.gate import allowed_wind


def allowed(highest=10.0, **flutter):
    forecast = FlutterResult(**{"searched": 60, **flutter}, solver="", winds=[], curves=[], warnings=[])
    return allowed_wind(Policy(share=0.8), forecast, highest, on_trust=5.0)


@pytest.mark.parametrize(("highest", "expected"), [(0, 5), (7, 7)])
def test_without_a_forecast_only_a_trusted_or_proven_wind_is_allowed(highest, expected):
    assert allowed_wind(Policy(), None, highest, on_trust=5.0) == expected


def test_the_share_is_taken_of_the_intervals_lower_end():
    assert allowed(speed=25, lower=20) == pytest.approx(16)


def test_without_an_interval_it_is_taken_of_the_speed_or_of_the_range_searched():
    assert (allowed(speed=25), allowed()) == pytest.approx((20, 48))


def test_a_falling_damping_allows_half_the_way_to_its_zero():
    assert allowed(speed=25, lower=20, damping_trend=14) == pytest.approx(12)


def test_an_unsure_forecast_allows_a_quarter_more_wind():
    assert allowed(speed=40, lower=8, is_known=False) == pytest.approx(12.5)


def test_an_unsure_forecast_still_keeps_below_its_own_speed():
    assert allowed(speed=14, lower=8, is_known=False) == pytest.approx(11.2)


def test_a_wind_that_the_model_has_stood_stays_allowed():
    assert allowed(speed=11, lower=9, damping_trend=8) == 10


def test_after_an_onset_the_first_wind_lies_below_the_last_calm_stage():
    assert allowed_wind(Policy(share=0.8), None, 0, on_trust=9.0, onset=6.0) == pytest.approx(3.2)


def test_no_forecast_allows_the_wind_of_an_onset():
    forecast = FlutterResult(speed=30, searched=60, solver="", winds=[], curves=[], warnings=[])
    assert allowed_wind(Policy(share=0.8), forecast, 3, on_trust=9.0, onset=6.0) == pytest.approx(4.8)
