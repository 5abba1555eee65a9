"""Sweeps whose plans run beyond flutter, through the real service, on seeded sections. See docs/sweeps.md.

python benchmarks/sweeps.py [--sections N] [--seeds N]
"""

import argparse
import math
import os
import re
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from bench_lab import FAN, preset_rig
from sections import BLUFF, PLATE, Conditions, Section, mean_error

from windrig.analysis import analyse
from windrig.control import Client
from windrig.hardware_sim.link import RigLink, socket_for
from windrig.hardware_sim.physics.air import aerodynamics
from windrig.launch.service import load_rig, running_service

FRICTION = 0.003  # of the spring force at the release, shared among the four encoders


def seeded_rig(folder: Path, seed: int) -> tuple[Path, float]:
    """The `decay` preset with another model on it, and its true flutter speed. Half of them have a fan drive."""
    random = np.random.default_rng(seed)
    heave = random.uniform(2.0, 3.0)
    values = {
        "mass": random.uniform(5, 9),
        "inertia": random.uniform(0.07, 0.16),
        "heave_frequency": heave,
        "pitch_frequency": heave * random.uniform(1.35, 2.1),
        "heave_damping": random.uniform(0.003, 0.012),
        "pitch_damping": random.uniform(0.003, 0.012),
        "section": f'"{("plate", "bluff")[seed % 2]}"',
        "seed": seed,
        "wind": 80.0,
    }
    text = preset_rig("decay", ("gain = 50.0 ", "gain = 400.0"))
    for key, value in values.items():
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", text)
    text += f"friction = {FRICTION * 0.005 * values['mass'] * (2 * np.pi * heave) ** 2 / 4}\n"
    (path := folder / "rig.toml").write_text(text.replace('set_by = "operator"', FAN) if seed % 4 > 1 else text)
    settings = load_rig(path).simulator
    air, free = aerodynamics(settings), np.s_[..., :2, :2]
    section = Section(
        *(air.stiffness[free], air.damping[free], air.memory[free], air.lags),
        mass=values["mass"],
        inertia=values["inertia"],
        frequencies=(settings.heave_frequency, settings.pitch_frequency),
        dampings=(settings.heave_damping, settings.pitch_damping),
    )
    return path, section.flutter_speed


def sweep(seed: int, predict: bool) -> dict:
    """With prediction, in coarse steps. Without, in steps of 3 % from just below the onset."""
    with TemporaryDirectory() as name:
        (rig_file, flutter), address = seeded_rig(Path(name), seed), f"ipc://{name}/control"
        shares = np.arange(0.2, 1.5, 0.15) if predict else np.arange(0.91, 1.5, 0.03)
        step = {"test": "decay", "wind": (flutter * shares).round(2).tolist(), "repeats": 2, "duration": 10}
        with running_service(rig_file, Path(name, "runs"), address, math.inf, quiet=True), Client(address) as client:
            job = client.sweep({"sweep": {"predict": predict}, "step": [step]})
            with closing(RigLink(socket_for(rig_file))) as link:
                for _ in range(10_000):
                    if (seen := link.call("look"))["wind"] < 0.3 * flutter:
                        break
                    client.status()
        limits, peaks = load_rig(rig_file).limits, seen["peaks"]
    travel = max(peaks["heave"] / limits.heave, peaks["pitch"] / limits.pitch)
    return {"outcome": job.outcome, "reason": job.reason, "wind": peaks["wind"] / flutter, "travel": travel}


def prediction(section: Section, seed: int) -> tuple[float, bool, float]:
    with TemporaryDirectory() as folder:
        analysis = analyse(section.campaign(Path(folder), Conditions(), seed))
    found, true = analysis.flutter, section.flutter_speed
    return found.speed / true - 1, found.lower <= true <= found.upper, mean_error(section, analysis.derivatives)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for predict in (True, False):
            seeds = range(arguments.sections)
            for seed, result in enumerate(pool.map(sweep, seeds, [predict] * len(seeds))):
                text = "predict {}, section {}: wind {wind:.2f} of flutter, travel {travel:.2f}, {outcome}. {reason}"
                print(text.format(predict, seed, **result), flush=True)
        for name, section in {"plate": PLATE, "bluff": BLUFF}.items() if arguments.seeds else ():
            seeds = range(200, 200 + arguments.seeds)
            errors, held, derivatives = zip(*pool.map(prediction, [section] * len(seeds), seeds), strict=True)
            print(f"{name}: errors {np.round(errors, 3)}; intervals hold: {sum(held)}/{len(held)}")
            print(f"{name}: the derivatives' error is {np.mean(derivatives):.1%}, at worst {max(derivatives):.1%}")


if __name__ == "__main__":
    main()
