"""Commented rig and plan files, one folder per preset."""

from pathlib import Path

from ...common.errors import InputError, suggest
from ...common.files import write_file

FOLDER = Path(__file__).parent
FILES = ("rig.toml", "plan.toml")


def names() -> list[str]:
    return sorted(rig.parent.name for rig in FOLDER.glob("*/rig.toml"))


def folder_of(preset: str) -> Path:
    if preset not in names():
        raise InputError(f"There is no preset '{preset}'. {suggest(preset, names())}")
    return FOLDER / preset


def write(preset: str, folder: Path) -> list[Path]:
    """Copy a preset's files into a folder, and never over a file that is there."""
    source = folder_of(preset)
    targets = [folder / name for name in FILES]
    for target in filter(Path.exists, targets):
        raise InputError(f"{target} exists already. Choose another folder, or move that file away.")
    for target in targets:
        write_file(target, (source / target.name).read_bytes())
    return targets
