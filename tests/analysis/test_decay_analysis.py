import numpy as np
import pytest
from scipy.linalg import expm
from theory import Section

from windrig.analysis import analyse
from windrig.config import InputError

HAMBURG = Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6))
SECTIONS = {
    "hamburg": (HAMBURG, [6, 16], "heave-down"),
    "long span, heave up": (Section(0.5, 2.4, 31, 0.9, (1.6, 3.4), density=1.1), [5, 12], "heave-up"),
    "pitch below heave": (Section(0.24, 1.7, 19.1, 0.85, (1.17, 0.83)), [2, 5], "heave-down"),
}


def record(section, wind, axes="heave-down", seed=0, **keys):
    heave, pitch = section.decay(wind, rate=200, seconds=25, held=1.3)
    noise = np.random.default_rng([seed, round(wind)]).normal(size=(2, len(heave)))
    columns = {
        "time": 40 + np.arange(len(heave)) / 200,
        "heave [mm]": (-1e3 if axes == "heave-up" else 1e3) * (heave + 0.003 + 1e-5 * noise[0]),
        "pitch [deg]": np.degrees(pitch - 0.01 + 2e-5 * noise[1]),
    }
    return {"test": "decay", "wind": wind, "columns": columns, **keys}


@pytest.mark.parametrize("method", ["auto", "itd", "mitd", "cbhm", "muls"])
@pytest.mark.parametrize(("section", "winds", "axes"), SECTIONS.values(), ids=SECTIONS)
def test_every_derivative_is_within_three_percent(section, winds, axes, method, tmp_path):
    records = [record(section, wind, axes, seed) for wind in (0, *winds) for seed in range(2)]
    analysis = analyse(section.campaign(tmp_path, records, axes), method=method)
    assert (len(analysis.derivatives), analysis.warnings) == (16, [])
    for row in analysis.derivatives:
        assert row.value == pytest.approx(section.system(row.wind)[1][row.name], rel=0.03)
        assert row.repeats == 2


def test_each_row_takes_the_frequency_of_its_own_mode(tmp_path):
    section = SECTIONS["pitch below heave"][0]
    analysis = analyse(section.campaign(tmp_path, [record(section, 0), record(section, 4)]))
    pitch, heave = np.sort(abs(np.linalg.eigvals(section.system(4)[0])))[::2] / (2 * np.pi)
    assert [mode.motion for mode in analysis.runs[1].decays[0].modes] == ["pitch", "heave"]
    for row in analysis.derivatives:
        assert row.reduced_velocity == pytest.approx(4 / (0.24 * (heave if row.name[1] in "14" else pitch)), rel=1e-4)


def test_each_pattern_has_its_own_still_air(tmp_path):
    rubbing = Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6), dampings=(0.015, 0.015))
    records = [record(s, wind, pattern=name) for name, s in (("a", HAMBURG), ("b", rubbing)) for wind in (0, 6)]
    rows = [row for row in analyse(HAMBURG.campaign(tmp_path, records)).derivatives if row.name == "H1"]
    assert [row.value for row in rows] == pytest.approx([HAMBURG.system(6)[1]["H1"]] * 2, rel=0.01)


def test_a_record_without_a_decay_is_left_out_with_its_reason(tmp_path):
    dead = record(HAMBURG, 6)
    dead["columns"] |= dict(
        zip(["heave [mm]", "pitch [deg]"], np.random.default_rng(0).normal(size=(2, 5261)), strict=True)
    )
    analysis = analyse(HAMBURG.campaign(tmp_path, [record(HAMBURG, 0), record(HAMBURG, 6), dead]))
    assert {row.repeats for row in analysis.derivatives} == {1}
    assert analysis.warnings[0].startswith("2.csv is left out. No oscillation")


def test_wind_without_still_air_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"still-air decay.*--wind 0"):
        analyse(HAMBURG.campaign(tmp_path, [record(HAMBURG, 6)]))


def test_a_record_without_a_motion_is_named_with_its_file(tmp_path):
    nameless = record(HAMBURG, 0)
    nameless["columns"] = dict(zip(["time", "a", "b"], nameless["columns"].values(), strict=True))
    with pytest.raises(InputError, match=r"0\.csv.*'pitch'"):
        analyse(HAMBURG.campaign(tmp_path, [nameless]))


def test_millimetres_without_their_unit_are_refused(tmp_path):
    unmarked = record(HAMBURG, 0)
    unmarked["columns"]["heave"] = unmarked["columns"].pop("heave [mm]")
    with pytest.raises(InputError, match="too large for metres"):
        analyse(HAMBURG.campaign(tmp_path, [unmarked]))


@pytest.mark.slow
def test_auto_does_not_force_memory_onto_air_that_has_none(tmp_path):
    analysis = analyse(HAMBURG.campaign(tmp_path, [record(HAMBURG, wind) for wind in (0, 3, 6, 9, 12)]))
    assert "constant matrices" in analysis.warnings[0]
    for row in analysis.derivatives:
        assert row.value == pytest.approx(HAMBURG.system(row.wind)[1][row.name], rel=0.03)


def test_an_outlier_among_repeats_is_left_out_with_its_reason(tmp_path):
    rubbing = Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6), dampings=(0.012, 0.008))
    records = [record(HAMBURG, 0), record(rubbing, 6), *(record(HAMBURG, 6, seed=seed) for seed in (1, 2))]
    analysis = analyse(HAMBURG.campaign(tmp_path, records))
    assert [run.file for run in analysis.runs if run.problem] == ["1.csv"]
    assert "outlier" in analysis.warnings[0]
    assert (analysis.derivatives[0].repeats, analysis.derivatives[0].value) == pytest.approx(
        (2, HAMBURG.system(6)[1]["H1"]), rel=0.01
    )


def test_a_poor_fit_is_rejected_below_the_users_threshold(tmp_path):
    noisy = record(HAMBURG, 6)
    noisy["columns"]["heave [mm]"] += np.random.default_rng(0).normal(size=5261)
    campaign = HAMBURG.campaign(tmp_path, [record(HAMBURG, 0), record(HAMBURG, 6), noisy])
    assert analyse(campaign, method="muls").derivatives[0].repeats == 2
    strict = analyse(campaign, method="muls", min_r2=0.99)
    assert (strict.derivatives[0].repeats, "below the 0.99" in strict.runs[2].problem) == (1, True)


def test_derivatives_from_a_chosen_amplitude(tmp_path):
    campaign = HAMBURG.campaign(tmp_path, [record(HAMBURG, 0), record(HAMBURG, 6)])
    analysis = analyse(campaign, amplitude=0.02)
    assert analysis.runs[0].decays[0].start == pytest.approx(1.3 + np.log(2) / (0.008 * 2 * np.pi * 4.6), abs=0.12)
    assert analysis.derivatives[0].value == pytest.approx(HAMBURG.system(6)[1]["H1"], rel=0.01)


def linear_decay(motions, stiffness, damping, wind):
    size = len(motions)
    step = expm(np.block([[np.zeros((size, size)), np.eye(size)], [-stiffness, -damping]]) / 200)
    states = [np.r_[np.full(size, 0.02), np.zeros(size)]]
    for _ in range(4000):
        states.append(step @ states[-1])
    signals = np.array(states).T[:size] + np.random.default_rng(0).normal(scale=1e-6, size=(size, 4001))
    return {
        "test": "decay",
        "wind": wind,
        "columns": {"time": np.arange(4001) / 200, **dict(zip(motions, signals, strict=True))},
    }


@pytest.mark.parametrize("free", [[0], [1], [0, 1, 2]], ids=["heave", "pitch", "all three"])
def test_one_or_three_degrees_of_freedom(free, tmp_path):
    """Hamburg 2.13, with made-up derivatives."""
    in_phase = [["H4", "H3", "H6"], ["A4", "A3", "A6"], ["P6", "P3", "P4"]]
    with_velocity = [["H1", "H2", "H5"], ["A1", "A2", "A5"], ["P5", "P2", "P1"]]
    values = np.array(
        [[[-0.7, -3, 0.4], [0.3, 0.9, -0.2], [0.25, 0.6, -0.5]], [[-4, -1.2, 0.6], [1, -0.4, 0.15], [0.5, -0.3, -1.5]]]
    )
    pick, lengths = np.ix_(free, free), np.array([1, 0.3, 1])
    scale = (0.5 * 1.2 * 0.09 * 0.79 * np.outer(lengths / [6.538, 0.1359, 6.538], lengths))[pick]
    omega = still = 2 * np.pi * np.array([2.64, 4.6, 1.7])[free]
    for _ in range(20):
        stiffness = np.diag(still**2) - scale * omega**2 * values[0][pick]
        damping = np.diag(0.01 * still) - scale * omega * values[1][pick]
        roots = abs(np.linalg.eigvals(np.block([[0 * scale, np.eye(len(free))], [-stiffness, -damping]])))
        omega = roots[np.argmin(abs(roots - still[:, None]), axis=1)]
    motions = np.array(["heave", "pitch", "sway"])[free]
    records = [
        linear_decay(motions, np.diag(still**2), np.diag(0.01 * still), 0),
        linear_decay(motions, stiffness, damping, 8),
    ]
    found = {row.name: row.value for row in analyse(HAMBURG.campaign(tmp_path, records)).derivatives}
    names = np.array([in_phase, with_velocity])
    assert found == pytest.approx(dict(zip(names[:, *pick].ravel(), values[:, *pick].ravel(), strict=True)), rel=0.01)


def test_the_stds_of_single_records_are_of_the_size_of_their_errors(tmp_path):
    errors = []
    for seed in range(6):
        campaign = HAMBURG.campaign(tmp_path, [record(HAMBURG, wind, seed=seed) for wind in (0, 6)])
        rows = analyse(campaign).derivatives
        errors += [(row.value - HAMBURG.system(6)[1][row.name]) / row.std for row in rows]
    assert 0.5 < np.sqrt(np.mean(np.square(errors))) < 2


def test_the_matrices_and_the_mode_shapes_are_those_of_the_equations_of_motion(tmp_path):
    _, system = analyse(HAMBURG.campaign(tmp_path, [record(HAMBURG, 0), record(HAMBURG, 12)])).systems
    state = HAMBURG.system(12)[0]
    assert np.c_[system.stiffness, system.damping] == pytest.approx(-state[2:], rel=0.01, abs=0.005)
    roots, shapes = np.linalg.eig(state)
    heave, pitch = shapes[:2, roots.imag.argmax()]
    assert (system.modes[1].ratios[0], system.modes[1].phases[0]) == pytest.approx(
        (abs(heave / 0.3 / pitch), np.angle(heave / pitch)), rel=0.01
    )
