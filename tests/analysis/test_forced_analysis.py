import numpy as np
import pytest
from theory import Section, theodorsen

from windrig.analysis import analyse
from windrig.config import InputError

CAO = Section(0.3, 0.533, mass=0.4, inertia=0.002, frequencies=())
PLAN = {"heave": (2.44, 0.02, [4, 6.7, 11.1]), "pitch": (3.28, 0.05, [3.6, 6.5, 9])}


def record(motion, wind, noise=0.1, cubic=0.0, seconds=120):
    """Heave up, with a motor that slips by up to 3 %, a crank with a second harmonic, and noise on everything."""
    random = np.random.default_rng([round(10 * wind), len(motion), ord(motion[0])])
    (frequency, amplitude, _), time, b = PLAN[motion], np.arange(625 * seconds) / 625, CAO.width
    first, column = 2 * np.pi * frequency * random.uniform(0.97, 1), int(motion == "pitch")
    moved, lift, moment = np.zeros((3, len(time)))
    for omega, size in ((first, amplitude), (2 * first, 0.03 * amplitude)):
        wave = size * np.exp(1j * (omega * time + random.uniform(0, 6)))
        d = theodorsen(2 * np.pi * wind / (omega * b)) if wind else dict.fromkeys(theodorsen(1), 0)
        air = [
            [d["H4"] + 1j * d["H1"], b * (d["H3"] + 1j * d["H2"])],
            [b * (d["A4"] + 1j * d["A1"]), b**2 * (d["A3"] + 1j * d["A2"])],
        ]
        loads = omega**2 * (
            0.5 * CAO.density * b**2 * CAO.span * np.array(air) + [[CAO.mass, 0.003], [0.003, CAO.inertia]]
        )
        moved = moved + wave.real
        lift = lift + (loads[0, column] * wave).real
        moment = moment + (loads[1, column] * wave).real
    lift += cubic * lift.std() * (moved / amplitude) ** 3
    signals = {motion: moved if column else -moved, "lift [N]": 3 - lift, "moment [N m]": moment}
    columns = {name: x + noise * np.sqrt(2) * x.std() * random.normal(size=len(x)) for name, x in signals.items()}
    return {"test": "forced", "motion": motion, "wind": wind, "columns": {"time": time, **columns}}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    records = [record(motion, wind) for motion, (*_, winds) in PLAN.items() for wind in (0, *winds)]
    return CAO.campaign(tmp_path_factory.mktemp("forced"), records, "heave-up")


@pytest.mark.parametrize(("method", "tolerance"), [("sine", 0.03), ("eee", 0.03), ("rational", 0.05)])
def test_noise_slip_and_heave_up_files(campaign, method, tolerance):
    analysis = analyse(campaign, method=method)
    assert (len(analysis.derivatives), analysis.warnings) == (24, [])
    for row in analysis.derivatives:
        assert row.value == pytest.approx(theodorsen(row.reduced_velocity)[row.name], rel=tolerance)
    assert len(analysis.rational) == 4 * (method == "rational")


def test_the_stds_are_of_the_size_of_the_errors(campaign):
    rows = analyse(campaign).derivatives
    errors = [(row.value - theodorsen(row.reduced_velocity)[row.name]) / row.std for row in rows]
    assert 0.6 < np.sqrt(np.mean(np.square(errors))) < 1.5


def test_the_rational_coefficients_are_those_of_the_rows(campaign):
    analysis = analyse(campaign, method="rational", convention="scanlan-up")
    q, row = analysis.rational[0], next(row for row in analysis.derivatives if row.name == "H1")
    p = 2j * np.pi / row.reduced_velocity
    assert (q.load, q.motion) == ("lift", "heave")
    assert ((q.a0 + q.a1 * p + q.f[0] * p / (p + q.lags[0])) / abs(p) ** 2).imag == pytest.approx(row.value)
    assert all(row.value > 0 for row in analysis.derivatives if row.name == "H3")


@pytest.mark.parametrize("method", ["sine", "eee"])
def test_strong_vortex_shedding_does_not_leak_into_a_short_record(tmp_path, method):
    still, windy = (record("heave", wind, noise=0, seconds=5) for wind in (0, 6.7))
    windy["columns"]["lift [N]"] += 20 * np.sin(2 * np.pi * 19.1 * windy["columns"]["time"])
    for row in analyse(CAO.campaign(tmp_path, [still, windy], "heave-up"), method=method).derivatives:
        assert row.value == pytest.approx(theodorsen(row.reduced_velocity)[row.name], rel=0.01)


def test_nonlinear_loads_are_reported(tmp_path):
    records = [record("pitch", 0, seconds=10), record("pitch", 9, cubic=6, seconds=10)]
    [warning] = analyse(CAO.campaign(tmp_path, records, "heave-up")).warnings
    assert "lift" in warning
    assert "not linear" in warning


@pytest.mark.parametrize(
    ("winds", "method", "message"),
    [((4,), "sine", "--wind 0 --motion heave --frequency 2.[34]"), ((0, 4, 6), "rational", "3 or more wind speeds")],
)
def test_what_is_missing_is_asked_for(tmp_path, winds, method, message):
    records = [record("pitch", 0, seconds=4), *(record("heave", wind, seconds=4) for wind in winds)]
    with pytest.raises(InputError, match=message):
        analyse(CAO.campaign(tmp_path, records, "heave-up"), method=method)


def test_static_records_give_coefficients_slopes_and_checks(tmp_path):
    def static(wind, angle):
        time, force = np.arange(8000) / 400, 0.5 * 1.2 * wind**2 * 0.3 * 0.533
        gusts = 0.02 * np.random.default_rng(0).normal(size=8000)
        lift = 5 + force * (0.1 - 3 * angle + 0.2 * np.sin(2 * np.pi * 0.6 * wind / 0.3 * time) + gusts)
        loads = {"lift": lift, "moment": 0 * time + force * 0.3 * 0.5 * angle, "drag": 0 * time - 2 + force * 0.4}
        return {
            "test": "static",
            "wind": wind,
            "columns": {"time": time, "pitch [deg]": 0 * time + np.degrees(angle), **loads},
        }

    records = [static(0, 0), static(10, 0.1), static(10.1, -0.05), static(9.9, 0)]
    level = analyse(CAO.campaign(tmp_path, records, "heave-up")).static[1]
    assert {name: c.value for name, c in level.coefficients.items()} == pytest.approx(
        {"lift_up": 0.1, "moment": 0, "drag": 0.4}, abs=1e-3
    )
    assert {name: c.value for name, c in level.slopes.items()} == pytest.approx(
        {"lift_up": -3, "moment": 0.5, "drag": 0}, abs=0.02
    )
    assert (level.den_hartog.value, level.divergence_factor, level.strouhal) == pytest.approx((-2.6, 2, 0.6), rel=0.01)
    assert level.can_gallop
    assert level.can_diverge


def test_the_still_air_records_error_is_in_the_std(tmp_path):
    """White noise of σ on N samples leaves σ √(2/N) in each part of a phasor."""
    still, windy = (record("heave", wind, noise=1e-5, seconds=20) for wind in (0, 6.7))
    still["columns"]["lift [N]"] += np.random.default_rng(0).normal(size=12500)
    [h1, *_] = analyse(CAO.campaign(tmp_path, [still, windy], "heave-up")).derivatives
    omega = 2 * np.pi * h1.wind / (h1.reduced_velocity * CAO.width)
    per_derivative = 0.5 * CAO.density * CAO.width**2 * CAO.span * omega**2 * 0.02
    assert h1.std == pytest.approx(np.sqrt(2 / 12500) / per_derivative, rel=0.35)


def test_a_static_record_of_three_rows_gives_its_mean(tmp_path):
    columns = {"time": [0, 1, 2], "lift": [-9.0, -10.0, -11.0]}
    section = Section(0.5, 2.0, 1, 1, (1, 2))
    [point] = analyse(
        section.campaign(tmp_path, [{"test": "static", "wind": 10, "angle": 0, "columns": columns}])
    ).static
    assert point.coefficients["lift_up"].value == pytest.approx(10 / (0.5 * 1.2 * 100 * 0.5 * 2.0))
