"""Each decay method, and pyOMA2, on the same seeded campaigns. It prints the tables of docs/accuracy.md.

pip install -e '.[benchmark]'
python benchmarks/accuracy.py [--seeds N] [--json]
"""

import argparse
import json
import logging
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("TQDM_DISABLE", "1")

import numpy as np
from scipy.optimize import linear_sum_assignment
from sections import SECTIONS, Conditions, Section, coverage, mean_error

from windrig.analysis import kinds, pipeline
from windrig.analysis.options import Options
from windrig.analysis.records.recordings import find_sources
from windrig.analysis.results import Analysis
from windrig.common.arrays import Complexes, Floats
from windrig.config import InputError
from windrig.identification.joint import parameters
from windrig.identification.poles import POLE_METHODS
from windrig.identification.signals import block_means

CASES = {
    "reference": Conditions(),
    "quiet": Conditions(noise=0.0005, turbulence=0.001),
    "noisy sensors": Conditions(noise=0.02),
    "long gusts": Conditions(turbulence=0.01, gust_scale=0.3),
    "friction": Conditions(friction=0.003),
}
WHITE = "long gusts, taken as white"
CASES[WHITE] = CASES["long gusts"]
OWN = ("itd", "mitd", "cbhm", "muls", "lsq")
PYOMA_SETTINGS = [*product(["cov"], (8, 20), (1, 5)), ("dat", 20, 1)]
GUST_PRIOR = parameters.FIRST_GUST_SCALE, parameters.LOG_GUST_STD


def pyoma_poles(kind: str, most_rows: int, spare_order: int, signals: Floats, start: Complexes) -> Complexes:
    """pyOMA2's subspace identification. Of its poles, those nearest to the start are picked for it."""
    from pyoma2.functions import ssi

    stride = max(1, int(2 * np.pi / start.imag.max() / 10))
    coarse, order = block_means(signals, stride), 2 * len(start) + spare_order
    rows = min(most_rows, coarse.shape[1] // 5)
    if order >= (rows - 1) * len(signals):
        raise np.linalg.LinAlgError
    roots = np.linalg.eigvals(ssi.SSI_fast(ssi.build_hank(coarse, coarse, rows, kind)[0], rows, order)[1][order])
    poles = np.log(roots.astype(complex)) / stride
    return poles[linear_sum_assignment(abs(start[:, None] - poles))[1]]


def analysed(campaign: Path, method: str) -> Analysis:
    options = Options(method=method)
    return pipeline.aggregate([pipeline.fit(source, options) for source in find_sources(campaign)[0]], options)


def per_record_error(section: Section, campaign: Path, method: str) -> float:
    rows = analysed(campaign, method).derivatives
    return mean_error(section, rows) if len({row.name for row in rows}) == 8 else float("nan")


def measure(name: str, case: str, seed: int, joint_only: bool = False) -> dict[str, float]:
    logging.disable(logging.CRITICAL)
    # As further methods, the peer's settings get the same windows and the same pipeline as our own.
    peers = {f"pyOMA2 {settings}": partial(pyoma_poles, *settings) for settings in PYOMA_SETTINGS}
    POLE_METHODS.update(peers)
    kinds.decay.METHODS = ("auto", "joint", *POLE_METHODS)
    parameters.FIRST_GUST_SCALE, parameters.LOG_GUST_STD = (1e-4, 1e-3) if case == WHITE else GUST_PRIOR
    section = SECTIONS[name]
    with TemporaryDirectory() as folder:
        campaign = section.campaign(Path(folder), CASES[case], seed)
        errors = {
            method: np.inf if joint_only else per_record_error(section, campaign, method) for method in (*OWN, *peers)
        }
        began = time.process_time()
        try:
            joint = analysed(campaign, "joint")
        except InputError as error:
            print(f"{name}, {case}, seed {seed}: {error}", file=sys.stderr)
            return errors | dict.fromkeys(("joint", "coverage", "flutter", "seconds"), float("nan"))
        seconds = time.process_time() - began
    flutter = joint.flutter.speed / section.flutter_speed - 1 if joint.flutter.speed else float("nan")
    figures = {"joint": mean_error(section, joint.derivatives), "coverage": coverage(section, joint.derivatives)}
    result = {**errors, **figures, "flutter": flutter, "seconds": seconds}
    print(json.dumps([f"{name}, {case}", result]), file=sys.stderr, flush=True)  # so that a long run shows its progress
    return result


def row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def tables(results: dict[str, list[dict[str, float]]]) -> Iterator[str]:
    columns = [*OWN, "pyOMA2", "joint"]
    yield from (row("Section, case", *columns), row(*["---"] * (1 + len(columns))))
    for label, seeds in results.items():
        means = {key: np.mean([seed[key] for seed in seeds]) for key in seeds[0]}
        means["pyOMA2"] = np.nanmin([value for key, value in means.items() if key.startswith("pyOMA2")])
        yield row(label, *(f"{100 * means[column]:.1f}" for column in columns))

    columns = ["Error, worst", "Within 2 std", "Flutter speed, mean", "Flutter speed, worst", "Seconds, worst"]
    yield from ("", row("Section, case", *columns), row(*["---"] * (1 + len(columns))))
    for label, seeds in results.items():
        of = {key: np.array([seed[key] for seed in seeds]) for key in seeds[0]}
        flutter = of["flutter"].mean(), max(of["flutter"], key=abs)
        shares = f"{of['joint'].max():.1%}", f"{of['coverage'].mean():.0%}", *(f"{error:+.1%}" for error in flutter)
        yield row(label, *shares, f"{of['seconds'].max():.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--joint-only", action="store_true", help="Skip the other methods.")
    arguments = parser.parse_args()
    wanted = [(name, case) for name, case in product(SECTIONS, CASES) if name != "light plate" or case == "reference"]
    measure(*wanted[0], 0, True)  # compiles the kernels, so that no timing holds that
    with ProcessPoolExecutor() as pool:
        futures = {
            f"{n}, {c}": [pool.submit(measure, n, c, 100 + s, arguments.joint_only) for s in range(arguments.seeds)]
            for n, c in wanted
        }
        results = {label: [future.result() for future in seeds] for label, seeds in futures.items()}
    print(json.dumps(results) if arguments.json else "\n".join(tables(results)))


if __name__ == "__main__":
    main()
