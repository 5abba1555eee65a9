"""Each kernel against the plain formula that it replaces."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import numpy_mitd, scipy_fit
from scipy.signal import detrend
from theory import damped

from windrig.identification import identify_decay
from windrig.identification.decay.system import system_matrices
from windrig.identification.kernels import sums
from windrig.identification.kernels.small_matrices import inverted, product
from windrig.identification.poles import ibrahim
from windrig.identification.poles.band import _level_means
from windrig.identification.poles.least_squares import Projection

poles = st.builds(complex, st.floats(-0.02, 0.002), st.floats(0, 3))


@given(st.lists(poles, min_size=1, max_size=3), st.integers(1, 700))
def test_sums_equal_those_over_the_explicit_basis(poles, count):
    n, poles = np.arange(count), np.array(poles)
    waves = np.exp(np.outer(poles, n))
    plain = np.stack([waves.real, waves.imag], axis=1).reshape(-1, count)
    basis, signals = np.vstack([plain, plain * n / count]), np.random.default_rng(0).normal(size=(2, count))
    amplitudes = np.array([poles + 1, 2j * poles])
    assert sums.basis_products(poles, count) == pytest.approx(basis @ basis.T, abs=1e-8)
    assert sums.signal_products(signals, poles) == pytest.approx(signals @ basis.T, abs=1e-9)
    assert sums.oscillations(amplitudes, poles, count) == pytest.approx((amplitudes @ waves).real, abs=1e-9)


def test_mitd_is_the_fixed_point_of_the_papers_iteration():
    """Hamburg 3.9, 3.10 and 3.16, with the instrument really synthesised."""
    signals = damped([2.6, 4.6], [0.01, 0.02], [[1, 0.3j], [0.2, 1]], 100, 8)
    signals += np.random.default_rng(1).normal(0.3, 0.05, signals.shape)
    found = ibrahim.mitd(signals, 2j * np.pi * np.array([2.6, 4.6]) / 100, tolerance=1e-9)

    waves = np.exp(np.outer(found, np.arange(800)))
    basis = np.vstack([waves.real, waves.imag, np.ones(800)])
    synthesised = np.linalg.lstsq(basis.T, signals.T, rcond=None)[0].T[:, :4] @ basis[:4]

    def stack(y, shift):
        return np.vstack([y[:, shift : 789 + shift], y[:, 6 + shift : 795 + shift], np.ones(789)])

    instrument = stack(synthesised, 0).T
    roots = np.linalg.eigvals(stack(signals, 5) @ instrument @ np.linalg.inv(stack(signals, 0) @ instrument))
    assert sorted(np.log(roots[roots.imag > 0]) / 5, key=abs) == pytest.approx(list(found), rel=1e-7)


def test_system_matrices_are_those_of_hamburgs_table():
    stiffness, damping = [[275.544, -0.625], [14.147, 835.542]], [[0.267, -0.004], [-0.368, 0.647]]
    state = np.block([[np.zeros((2, 2)), np.eye(2)], [-np.array(stiffness), -np.array(damping)]])
    roots, vectors = np.linalg.eig(state)
    shapes = vectors[:2, [np.argmin(abs(roots - guess)) for guess in (16j, 29j)]]
    found = system_matrices(np.array([-0.1333 + 16.5995j, -0.3237 + 28.9036j]), shapes)
    assert found == pytest.approx(np.array([stiffness, damping]), abs=5e-3)


def test_the_small_matrix_kernels_equal_numpys():
    left, right = np.random.default_rng(0).normal(size=(2, 5, 7))
    assert product(left, right.T) == pytest.approx(left @ right.T)
    assert inverted(left @ left.T) == pytest.approx(np.linalg.inv(left @ left.T))


@pytest.mark.parametrize("stride", [1, 4])
def test_level_means_equal_scipys_detrended_ones(stride):
    signals = np.random.default_rng(0).normal(size=(2, 400)).cumsum(axis=1) + 1e3
    blocks = signals.reshape(2, -1, stride)
    expected = detrend(blocks.mean(axis=2))
    means, kept = _level_means(signals, stride)
    assert means == pytest.approx(expected)
    assert kept == pytest.approx(min(expected.var(axis=1) / (expected.var(axis=1) + blocks.var(axis=2).mean(axis=1))))


@pytest.mark.parametrize("method", ["mitd", "lsq"])
def test_the_fits_equal_plain_numpy_and_scipy(method):
    signals = damped([2.6, 4.6], [0.01, 0.02], [[1, 0.3j], [0.2, 1]], 100, 8)
    signals += np.random.default_rng(1).normal(0.3, [[0.01], [0.05]], signals.shape)
    expected = numpy_mitd(signals, 5) if method == "mitd" else scipy_fit(signals, 5, rounds=3)
    assert identify_decay(signals, 100, method).poles / 100 == pytest.approx(expected, rel=1e-5)


def test_a_projection_equals_one_onto_the_explicit_basis():
    signals, poles = np.random.default_rng(0).normal(size=(2, 403)), np.array([-0.01 + 0.1j, -0.003 + 0.19j])

    def fitted(poles):
        waves = np.exp(np.outer(poles, np.arange(403)))
        basis = np.vstack([waves.real, waves.imag, np.ones(403)]).T
        return (basis @ np.linalg.lstsq(basis, signals.T, rcond=None)[0]).T

    fit, residuals = Projection(signals, poles), signals - fitted(poles)
    slopes = [
        ((signals - fitted(poles + 1e-8 * move)) ** 2 - residuals**2).sum(axis=1) / -2e-8
        for move in np.eye(4).view(complex)
    ]
    spectra, stride = fit.near_modes
    assert (fit.residuals, fit.variances) == (pytest.approx(residuals), pytest.approx(residuals.var(axis=1)))
    assert fit.gradient == pytest.approx(np.transpose(slopes), rel=1e-3)
    assert spectra == pytest.approx(np.fft.rfft(residuals[:, :400].reshape(2, -1, stride).sum(axis=2)))
