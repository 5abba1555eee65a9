"""The default fit of one record, in the cases that defeat the published methods."""

import numpy as np
import pytest
from theory import damped

from windrig.identification import identify_decay
from windrig.identification.decay.amplitude import envelopes, measure_levels
from windrig.identification.decay.windows import find_decays

SHAPES = np.array([[1, 0.3j], [-0.2, 0.5]])
TIME = np.arange(2000) / 200


def properties(fit):
    return np.array([(mode.frequency, mode.damping) for mode in fit.modes])


def cramer_rao_bound(frequencies, dampings, noise, rate, seconds):
    """From the numerical Jacobian of the model, with the amplitudes and offsets unknown too."""

    def model(x):
        signals = damped(x[:2], x[2:4], (x[4:8] + 1j * x[8:12]).reshape(2, 2), rate, seconds) + x[12:, None]
        return (signals / noise).ravel()

    x = np.r_[frequencies, dampings, SHAPES.real.ravel(), SHAPES.imag.ravel(), 0, 0]
    jacobian = np.array([model(x + 1e-6 * e) - model(x - 1e-6 * e) for e in np.eye(14)]) / 2e-6
    return np.sqrt(np.diag(np.linalg.inv(jacobian @ jacobian.T)))[:4].reshape(2, 2).T


def test_auto_reaches_the_cramer_rao_bound_and_its_intervals_cover():
    truth, noise = np.array([[2.6, 0.01], [4.6, 0.02]]), np.array([[0.01], [0.08]])
    exact, random = damped(*truth.T, SHAPES, 100, 8), np.random.default_rng(0)
    fits = [identify_decay(exact + noise * random.normal(size=exact.shape), 100) for _ in range(600)]
    errors = np.array([properties(fit) for fit in fits]) - truth
    stds = np.array([[(mode.frequency_std, mode.damping_std) for mode in fit.modes] for fit in fits])
    assert np.all(np.sqrt(np.mean(errors**2, axis=0)) < 1.15 * cramer_rao_bound(*truth.T, noise, 100, 8))
    assert np.mean(abs(errors) < 1.96 * stds, axis=0) == pytest.approx(np.full((2, 2), 0.94), abs=0.04)


@pytest.mark.parametrize(
    ("frequencies", "dampings", "nuisance"),
    [
        ((3.0, 3.06), (0.01, 0.02), 0),
        ((2.0, 3.5), (0.25, 0.005), 0),
        ((2.6, 4.6), (0.01, 0.02), np.outer([3, -2], TIME / 10 - 0.4 * (TIME / 10) ** 2)),
        ((2.6, 4.6), (0.01, 0.02), damped([27, 41], [0.01, 0.005], [[0.4, 0.1], [0.3j, 0.1]], 200, 10)),
    ],
    ids=["close modes", "dead in two cycles", "drift", "rig resonances"],
)
def test_hard_records(frequencies, dampings, nuisance):
    noise = np.random.default_rng(0).normal(scale=0.003, size=(2, 2000))
    fit = identify_decay(damped(frequencies, dampings, SHAPES, 200, 10) + nuisance + noise, 200)
    assert properties(fit)[:, 0] == pytest.approx(frequencies, rel=0.003)
    assert properties(fit)[:, 1] == pytest.approx(dampings, rel=0.02)
    assert fit.r2 > 0.99


@pytest.mark.parametrize("method", ["auto", "cbhm", "muls"])
def test_a_growing_oscillation_past_flutter(method):
    signals = damped([2.9, 3.6], [0.1, -0.01], SHAPES, 500, 10) + np.random.default_rng(0).normal(0.2, 0.005, (2, 5000))
    assert properties(identify_decay(signals, 500, method)) == pytest.approx(
        np.array([[2.9, 0.1], [3.6, -0.01]]), rel=0.02
    )


def test_muls_improves_on_the_cbhm_that_starts_it():
    signals = damped([1.17, 1.39], [0.01, 0.03], SHAPES, 500, 10) + np.random.default_rng(0).normal(0, 0.1, (2, 5000))
    cbhm, muls = (identify_decay(signals, 500, method) for method in ("cbhm", "muls"))
    assert sum(muls.explained) > sum(cbhm.explained)


def test_a_mode_that_is_not_there_is_said_to_be_missing():
    signals = damped([3.6], [0.001], [[1], [0.4j]], 200, 10) + np.random.default_rng(0).normal(0, 0.01, (2, 2000))
    assert identify_decay(signals, 200).warnings == ["The record determines only 1 of 2 modes."]


@pytest.mark.parametrize("has_friction", [False, True])
def test_damping_against_amplitude_shows_friction(has_friction):
    """Dry friction takes the same off each cycle, so its damping ratio is that loss over ω times the amplitude."""
    envelope = 1 - 0.09 * TIME if has_friction else np.exp(-0.2 * TIME)
    signal = (envelope * np.cos(6 * np.pi * TIME) + np.random.default_rng(0).normal(0, 0.001, 2000))[None]
    [decay] = find_decays(signal, 200)
    levels = measure_levels(*envelopes(signal, 200, decay.fit.poles, [0]))
    expected = [(0.09 / level.amplitude if has_friction else 0.2) / (6 * np.pi) for level in levels]
    assert [level.mode.damping for level in levels] == pytest.approx(expected, rel=0.03)
    assert len(levels) == 6


def test_a_van_der_pol_growth_is_read_right_at_every_amplitude():
    time = np.arange(12000) / 200
    envelope = 1 / np.sqrt(1 + 400 * np.exp(-2 * 0.0045 * 12 * np.pi * time))
    signal = envelope * np.cos(12 * np.pi * time) + np.random.default_rng(0).normal(0, 0.003, 12000)
    levels = measure_levels(*envelopes(signal[None], 200, np.array([12j * np.pi]), [0]))
    assert levels[0].amplitude < 0.07
    for amplitude, mode in levels:
        assert mode.damping == pytest.approx(-0.0045 * (1 - amplitude**2), abs=min(1e-4, 4 * mode.damping_std + 1e-5))


def test_a_stiffening_spring_raises_the_frequency_with_the_amplitude():
    envelope = np.exp(-0.2 * TIME)
    signal = envelope * np.cos(6 * np.pi * (TIME + 0.01 * (1 - envelope**2) / 0.4))
    for amplitude, mode in measure_levels(*envelopes(signal[None], 200, np.array([-0.2 + 6j * np.pi]), [0])):
        assert mode.frequency == pytest.approx(3 * (1 + 0.01 * amplitude**2), abs=5e-4)
