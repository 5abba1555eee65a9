"""Break the safety code in many small ways with mutmut, and list what its direct tests miss: `make mutate`.

It works on a copy in build/mutation, laid out as the installed package. Arguments go to `mutmut run`.
"""

import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import tomlkit

ROOT = Path(__file__).parents[1]
COPY = ROOT / "build" / "mutation"
MUTATED = [
    "control/safe.py",
    "control/jobs/gate.py",
    "control/safety/*.py",
    *(f"control/bench/{name}.py" for name in ("growth", "marks", "operator", "wind")),
    "daq/serial_devices/drives.py",
]
TESTS = [
    *(f"tests/control/test_{name}.py" for name in ("gate", "growth", "guards", "operator", "safe_state")),
    "tests/daq/test_drives.py",
]


def lay_out():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]
    for folder in project["setuptools"]["package-dir"].values():
        shutil.copytree(ROOT / folder, COPY / "windrig" / folder, dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests", COPY / "tests", dirs_exist_ok=True)
    for path in (path for pattern in MUTATED for path in (COPY / "windrig").glob(pattern)):
        path.write_text(without_property_decorators(path.read_text(encoding="utf-8")), encoding="utf-8")
    mutmut = {
        "source_paths": ["windrig"],
        "only_mutate": [f"windrig/{pattern}" for pattern in MUTATED],
        "disable_mutation_types": ["string"],  # the wording of messages is no rule
        "do_not_mutate_patterns": [r"log\.\w+\("],
        "pytest_add_cli_args_test_selection": [*TESTS, "-k", "not before_anything_starts"],
    }
    settings = {"tool": {"mutmut": mutmut, "pytest": project["pytest"]}}
    (COPY / "pyproject.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")


def without_property_decorators(source):
    """mutmut leaves decorated functions alone, and most of the rules are properties."""
    method = r"    @property\n    def (\w+)(\(self\).*\n(?:(?:        .*)?\n)*)"
    return re.sub(method, r"    def get_\1\2    \1 = property(get_\1)\n\n", source)


def run_mutmut(*arguments, **options):
    return subprocess.run([Path(sys.executable).with_name("mutmut"), *arguments], cwd=COPY, text=True, **options).stdout


if __name__ == "__main__":
    lay_out()
    run_mutmut("run", *sys.argv[1:])
    results = re.findall(r"(\S+): (.+)", run_mutmut("results", "--all", "true", capture_output=True))
    print(*(f"{name}: {result}" for name, result in results if result not in ("killed", "timeout")), sep="\n")
    print(dict(Counter(result for _, result in results)), f"See one with `mutmut show NAME`, in {COPY}.")
