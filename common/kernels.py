"""The decorator for numba kernels."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile on first use, and cache in the user's cache folder where one can be written."""
    return kernel_for()(function)


def kernel_for(*signatures: str) -> Callable[[F], F]:
    """As `kernel`, but compiled on import, and for these types alone."""

    def compiled(function: F) -> F:
        options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}
        # numba misses an edit to a kernel that is called from another file, so the whole layer makes the key.
        layer = Path(inspect.getfile(function)).parents[function.__module__.count(".") - 2]
        settings, folder = cast(Any, config), _cache_folder(layer)
        users_setting, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
        try:
            return cast(F, numba.njit([*signatures] or None, cache=folder is not None, **options)(function))
        finally:
            settings.CACHE_DIR = users_setting

    return compiled


@cache
def _cache_folder(layer: Path) -> Path | None:
    sources = b"".join(text for path in sorted(layer.rglob("*.py")) if b"@kernel" in (text := path.read_bytes()))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("windrig"))
    folder = root / hashlib.sha256(sources).hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # A power cut can leave empty files, on which numba fails at every start.
        for empty in (path for path in folder.rglob("*.nb[ic]") if not path.stat().st_size):
            empty.unlink(missing_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
