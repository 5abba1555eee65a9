import os
import subprocess
import sys
from pathlib import Path

import pytest
from sections import PLATE, Conditions

STORED = Path(__file__).parents[1] / "compatibility" / "release_1" / "runs"


@pytest.mark.slow
def test_kernels_load_from_an_emptied_cache_and_without_one(tmp_path):
    code = "from windrig.identification.kernels.sums import power_sums; print(power_sums(0j, 5)[1].real)"

    def run(cache):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
        return subprocess.run(
            [sys.executable, "-P", "-c", code], env=environment, capture_output=True, timeout=100
        ).stdout

    run(tmp_path)
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert run(tmp_path) == run(index / "below a file") == b"10.0\n"


@pytest.mark.slow
@pytest.mark.parametrize("has_decays", [True, False])
def test_no_kernel_is_compiled_after_the_warm_up(tmp_path, has_decays):
    campaign = PLATE.campaign(tmp_path, Conditions(winds=1, repeats=1, seconds=5), seed=0)
    own = [STORED / "decay.h5", campaign] if has_decays else [STORED / "forced.h5"]
    paths = [None, *map(str, [*own, STORED / "static.h5"])]
    code = f"""
import gc, pathlib, numba
from windrig.identification.warm_up import compile_kernels
from windrig.analysis.pipeline import Options, aggregate, fit, find_sources
compile_kernels({has_decays})
kernels = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
for path in {paths!r}:
    fitted = [fit(each, Options()) for each in find_sources(pathlib.Path(path))[0]] if path else []
    aggregate(fitted, Options(is_forecast=True))
    print(sum(len(kernel.signatures) for kernel in kernels))
"""
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True, timeout=170)
    assert done.stdout.split() == done.stdout.split()[:1] * len(paths) != [], done.stderr
