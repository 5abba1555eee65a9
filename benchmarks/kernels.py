"""The fits against plain NumPy, SciPy and pyOMA2, on one thread. See docs/speed.md."""

import logging
import os
import time
from contextlib import suppress

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["TQDM_DISABLE"] = "1"

import numpy as np
from references import numpy_mitd, scipy_fit
from scipy.signal import lfilter

from windrig.identification import fit_sine, identify_decay

RATE, SHIFT, ROUNDS = 500, 27, 40


def side_by_side(ours, theirs, agreement: float | None) -> str:
    """The best of many rounds, taken in turns. Each gives its answer, and those must agree."""
    best, answers = [np.inf, np.inf], [ours(), theirs()]
    for _, side in np.ndindex(ROUNDS, 2):
        for _ in range(3):
            began = time.perf_counter()
            (ours, theirs)[side]()
            best[side] = min(best[side], time.perf_counter() - began)
    if agreement:
        np.testing.assert_allclose(*answers, rtol=agreement)
    return f"{1e3 * best[0]:.2f} ms against {1e3 * best[1]:.2f} ms, which takes {best[1] / best[0]:.2f} times as long"


def ssi_cov(signals):
    from pyoma2.functions import ssi

    roots = np.linalg.eigvals(ssi.SSI_fast(ssi.build_hank(signals, signals, 50, "cov")[0], 50, 4)[1][4])
    return np.array(sorted(np.log(roots[roots.imag > 0]), key=abs))


def main() -> None:
    logging.disable(logging.INFO)
    random, time_ = np.random.default_rng(0), np.arange(5000) / RATE
    poles = 2 * np.pi * np.array([2.64, 4.6]) * (1j - np.array([0.008, 0.011]))
    decay = (np.array([[1, 0.3j], [0.2, 1]]) @ np.exp(np.outer(poles, time_))).real + random.normal(0, 0.02, (2, 5000))
    rubbed = decay + 0.2 * np.exp(-0.3 * time_) * np.cos(2 * np.pi * 31 * time_)
    gusty = decay + np.array(
        [
            lfilter([1], np.poly(np.exp([p / RATE, p.conjugate() / RATE])).real, random.normal(0, 3e-5, 5000))
            for p in poles
        ]
    )

    def ours(signals, method="auto"):
        def fit():
            found = identify_decay(signals, RATE, method)
            return found.modes and found.poles / RATE

        return fit

    print("MITD, NumPy:", side_by_side(ours(decay, "mitd"), lambda: numpy_mitd(decay, SHIFT), 1e-5))
    print("Default fit, SciPy:", side_by_side(ours(decay), lambda: scipy_fit(decay, SHIFT), 1e-5))
    print("The same with a rig resonance:", side_by_side(ours(rubbed), lambda: scipy_fit(rubbed, SHIFT), 1e-4))
    print("The same in gusts:", side_by_side(ours(gusty), lambda: scipy_fit(gusty, SHIFT), 2e-3))
    with suppress(ImportError):
        print(
            "Default fit, pyOMA2:",
            side_by_side(ours(decay), lambda: ssi_cov(decay - decay.mean(axis=1)[:, None]), 2e-3),
        )
    phases = random.uniform(-3, 3, 64)
    sines = np.cos(0.0077 * np.arange(120_000) + phases[:, None]) + random.normal(0, 0.1, (64, 120_000))
    np.testing.assert_allclose(fit_sine(sines, 2000).phasors, np.exp(1j * phases), atol=0.004)
    print("fit_sine, sum():", side_by_side(lambda: fit_sine(sines, 2000), sines.sum, None))


if __name__ == "__main__":
    main()
