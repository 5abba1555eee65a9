import numpy as np
import pytest
from lab import windrig, windrig_json
from sections import PLATE
from theory import Section, theodorsen, write_table

from windrig.analysis import analyse
from windrig.analysis.api import flutter_speed
from windrig.analysis.flutter.structures import read_structure
from windrig.analysis.flutter.summary import summarise_flutter
from windrig.identification.aerodynamics import AerodynamicModel, flat_plate
from windrig.identification.flutter.smoothing import Points, fit_aerodynamics
from windrig.identification.flutter.trends import damping_trend, flutter_margin

HEAD = "width = 31.0\ndensity = 1.22\n"
HEAVE = "mass = {}\nfrequency = 0.1\ndamping = 0.003\n"
PITCH = "mass = {}\nfrequency = 0.278\ndamping = 0.003\n"
IABSE = f"{HEAD}[heave]\n{HEAVE.format(22740)}[pitch]\n{PITCH.format(2.47e6)}"


def structure(folder, text=IABSE):
    (folder / "structure.toml").write_text(text)
    return read_structure(folder / "structure.toml")


def test_three_solvers_meet_the_iabse_plate(tmp_path):
    results = [
        summarise_flutter(structure(tmp_path), AerodynamicModel(flat_plate), solver=s)
        for s in ("iteration", "starossek", "state-space")
    ]
    assert [result.speed for result in results] == pytest.approx([77.45] * 3, rel=0.005)
    assert (results[0].mode, results[0].frequency) == ("pitch", pytest.approx(0.1940, abs=2e-4))
    assert results[0].centre < 0
    divergence = np.sqrt(2.47e6 * (2 * np.pi * 0.278) ** 2 / (0.5 * 1.22 * 31**2 * np.pi / 2))
    assert results[0].divergence == pytest.approx(divergence, rel=1e-4)


@pytest.mark.parametrize("convention", ["polimi", "scanlan-up"])
def test_storebaelt(shared_data, convention):
    table = shared_data / "iabse" / f"storebaelt_{convention.replace('-', '_')}.csv"
    found = windrig_json(
        "flutter", table.with_name("three_modes.toml"), "--derivatives", table, "--convention", convention
    )
    assert (found["speed"], found["frequency"]) == (pytest.approx(72.3, rel=0.005), pytest.approx(0.2049, abs=3e-4))
    by_state_space = flutter_speed(table.with_name("three_modes.toml"), table, convention, solver="state-space")
    assert by_state_space.speed == pytest.approx(72.3, rel=0.01)


@pytest.mark.parametrize(("half_waves", "flutters"), [(1, True), (2, False)])
def test_a_bridge_flutters_as_its_section_does_only_if_the_shapes_match(tmp_path, half_waves, flutters):
    x, fine = np.linspace(0, 1000, 61), np.linspace(0, 1000, 90)
    write_table(tmp_path / "h.csv", {"x": x, "heave": -2 * np.sin(half_waves * np.pi * x / 1000)})
    write_table(tmp_path / "a.csv", {"x": fine, "pitch [deg]": np.degrees(np.sin(np.pi * fine / 1000))})
    modes = (
        f'[[mode]]\nshape="h.csv"\n{HEAVE.format(22740 * 2000)}[[mode]]\nshape="a.csv"\n{PITCH.format(2.47e6 * 500)}'
    )
    result = summarise_flutter(structure(tmp_path, f'axes = "heave-up"\n{HEAD}{modes}'), AerodynamicModel(flat_plate))
    assert result.speed == (pytest.approx(77.45, rel=0.005) if flutters else None)
    assert any("divergence comes first" in warning for warning in result.warnings) != flutters


def test_torsional_flutter_is_where_a2_cancels_the_damping(tmp_path):
    velocities = np.linspace(1, 12, 100)
    air = fit_aerodynamics({"A2": Points(velocities, 0.05 * (velocities - 4), 0 * velocities)}, "none")
    result = summarise_flutter(structure(tmp_path), air)
    onset = 4 + 4 * 2.47e6 * 0.003 / (1.22 * 31**4) / 0.05
    assert [result.speed, result.torsional] == pytest.approx([onset * 0.278 * 31] * 2, rel=1e-3)
    assert "count as zero" in result.warnings[0]


@pytest.mark.parametrize("smoothing", ["polynomial", "rational"])
@pytest.mark.slow
def test_scattered_points_give_an_interval_that_holds_the_truth(tmp_path, smoothing):
    velocities, section, held = np.repeat(np.linspace(4, 18, 8), 4), structure(tmp_path), 0
    true = theodorsen(velocities)
    true["H4"] += np.pi / 2
    for seed in range(6):
        noisy = {n: v * np.random.default_rng([seed, i]).normal(1, 0.05, 32) for i, (n, v) in enumerate(true.items())}
        result = summarise_flutter(
            section, fit_aerodynamics({n: Points(velocities, v, 0 * v) for n, v in noisy.items()}, smoothing)
        )
        assert (result.speed, result.upper - result.lower < 6) == (pytest.approx(77.45, rel=0.025), True)
        held += result.lower < 77.48 < result.upper
    assert held >= 5


@pytest.mark.slow
def test_the_command_says_stable_warns_of_the_range_and_gives_the_response(tmp_path):
    structure(tmp_path)
    write_table(tmp_path / "t.csv", {"reduced_velocity": [2, 5], "H1": [-1, -3], "A2": [-0.1, -0.2]})
    done = windrig("flutter", "structure.toml", "--derivatives", "t.csv", "--max-wind", 90, cwd=tmp_path)
    assert ("stable up to 90 m/s" in done.stdout, "is an extrapolation" in done.stderr) == (True, True)
    for wind, grows in {75: False, 80: True}.items():
        windrig("flutter", "structure.toml", "--derivatives", "flat-plate", "--response", wind, "r.csv", cwd=tmp_path)
        _, middle, last = np.array_split(abs(np.loadtxt(tmp_path / "r.csv", delimiter=",", skiprows=1)[:, 2]), 3)
        assert (last.max() > middle.max()) == grows


def test_the_margin_is_exact_for_steady_air_and_the_trend_for_a_parabola():
    def poles(wind):
        stiffness = np.diag([100.0, 400.0]) + wind**2 * np.array([[0, 1.0], [-0.3, -0.5]])
        roots = np.linalg.eigvals(np.block([[np.zeros((2, 2)), np.eye(2)], [-stiffness, -np.diag([0.4, 0.9])]]))
        return roots[roots.imag > 0]

    onset, winds = next(u for u in np.arange(5, 30, 0.01) if poles(u).real.max() > 0), np.array([3.0, 6, 8, 10])
    assert flutter_margin(winds, [poles(wind) for wind in winds]) == pytest.approx(onset, abs=0.02)
    assert damping_trend(winds, [np.array([(wind + 1) * (wind - 12) + 9j]) for wind in winds]) == pytest.approx(12)


def test_decays_with_constant_matrices_predict_flutter_too(tmp_path):
    section, noise = Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6), (0.008, 0.011)), np.random.default_rng(0)
    records = []
    for wind in (0, 6, 10, 14, 18, 22):
        heave, pitch = section.decay(wind, 200, 8, held=0.5) + noise.normal(0, 2e-5, (2, 1701))
        records.append(
            {"test": "decay", "wind": wind, "columns": {"time": np.arange(1701) / 200, "heave": heave, "pitch": pitch}}
        )
    flutter = analyse(section.campaign(tmp_path, records), method="lsq").flutter
    assert flutter.speed == pytest.approx(PLATE.flutter_speed, rel=0.015)
