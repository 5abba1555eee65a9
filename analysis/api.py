"""What a script or a notebook calls. The commands call the same."""

import os
from os import PathLike
from pathlib import Path

from ..common.errors import InputError, suggest
from ..config.campaign import Reading
from ..config.validation import validate
from ..identification.aerodynamics import AerodynamicModel, flat_plate
from ..identification.flutter import SMOOTHINGS, SOLVERS, fit_aerodynamics
from .findings import Progress, quietly
from .flutter.response import FASTEST_WIND, save_response
from .flutter.structures import read_structure
from .flutter.summary import summarise_flutter
from .flutter.table import collect_points, read_derivatives
from .options import Options
from .pipeline import analyse_with_model
from .results import Analysis, FlutterResult

PathOrText = str | PathLike[str]


def analyse(
    source: PathOrText,
    method: str = "auto",
    convention: str = "scanlan",
    *,
    loads: str = "auto",
    min_r2: float = 0.0,
    amplitude: float | None = None,
    rig: PathOrText | None = None,
    progress: Progress = quietly,
) -> Analysis:
    """Identify the flutter derivatives, the flutter speed and the static coefficients, as `windrig analyse` does.

    Args:
        source: A campaign.toml, a folder of the service's runs, or one run.
        method: "auto" picks the best that the data allows. For decays there are "joint", "lsq", "itd", "mitd", "cbhm"
            and "muls", and for forced tests "sine", "eee" and "rational".
        convention: That of the derivatives: "scanlan", "scanlan-up", "scanlan-1971", "starossek" or "polimi".
        loads: "balance" or "pressures". "auto" takes the balance, if there is one.
        min_r2: Decays whose joint R² is lower are left out.
        amplitude: Fit each decay from this pitch amplitude on, in radians.
        rig: A rig file whose calibration replaces the one that the runs were recorded with.
        progress: It is called with what is being done, and the share of that which is done.

    Returns:
        The results, in SI units. Read their `warnings` first.

    Raises:
        InputError: If a file or an option is wrong, or if no record gives a result.

    Example:
        >>> result = analyse("campaign.toml", convention="scanlan-up")  # doctest: +SKIP
        >>> result.flutter.speed, result.table("derivatives")["value"]  # doctest: +SKIP
    """
    chosen = {"method": method, "convention": convention, "loads": loads, "min_r2": min_r2, "amplitude": amplitude}
    options = validate(Options, {**chosen, "rig": rig and os.fspath(rig)}, "The options")
    return analyse_with_model(Path(source), options, progress)[0]


def flutter_speed(
    structure: PathOrText,
    derivatives: PathOrText,
    convention: str | None = None,
    *,
    smoothing: str = "auto",
    solver: str = "iteration",
    max_wind: float | None = None,
    response: tuple[float, PathOrText] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Progress = quietly,
) -> FlutterResult:
    """Find the flutter speed of a section or a whole bridge, as `windrig flutter` does.

    Args:
        structure: A TOML file with its masses, frequencies and damping, and for a bridge its mode shapes.
        derivatives: "flat-plate", a table, a folder of runs, or a campaign.toml.
        convention: That of a table. The default is what the table states, or else "scanlan".
        smoothing: "none", "polynomial" or "rational". "auto" smooths measured runs and repeated points.
        solver: "iteration", "starossek" or "state-space".
        max_wind: Search up to this many m/s. The default is U/(fB) = 50 of the lowest pitch mode.
        response: A wind in m/s, and a CSV file in which to save the motion after a release in that wind.
        decimal: A table's decimal sign, where the file leaves it open.
        sheet: The sheet of a workbook that holds the table.
        progress: As for `analyse`.

    Returns:
        The `speed` in m/s and the `frequency` in Hz, which are None if all is stable up to `searched`. Where the
        derivatives have errors, `lower` and `upper` span 95 %. `curves` has each mode against the `winds`.

    Raises:
        InputError: If a file or an option is wrong.

    Example:
        >>> flutter_speed("deck.toml", "flat-plate").speed  # doctest: +SKIP
        77.48
    """
    for what, name, names in (("solver", solver, SOLVERS), ("smoothing", smoothing, ["auto", *SMOOTHINGS])):
        if name not in names:
            raise InputError(f"There is no {what} '{name}'. {suggest(name, names)}")
    if max_wind is not None and not 0 < max_wind <= FASTEST_WIND:
        raise InputError(f"max_wind is {max_wind}. Give it in m/s, above 0 and up to {FASTEST_WIND:g}.")
    modal, reading = (
        read_structure(Path(structure)),
        validate(Reading, {"decimal": decimal, "sheet": sheet}, "The options"),
    )
    air, warnings = _read_air(os.fspath(derivatives), convention, smoothing, reading, progress)
    if response:
        save_response(modal, air, response[0], Path(response[1]))
    result = summarise_flutter(modal, air, max_wind, solver)
    return result.model_copy(update={"warnings": [*warnings, *result.warnings]})


def _read_air(
    source: str, convention: str | None, smoothing: str, reading: Reading, progress: Progress
) -> tuple[AerodynamicModel, list[str]]:
    """And the warnings of its source."""
    if source == "flat-plate":
        return AerodynamicModel(flat_plate), []
    if not (path := Path(source)).exists():
        raise InputError(f"There is no {path}. Give flat-plate, a table, a folder of runs or a campaign.toml.")
    if path.is_dir() or path.suffix.lower() in (".toml", ".h5"):
        analysis, fitted_air = analyse_with_model(path, Options(), progress)
        if fitted_air and smoothing == "auto":
            return fitted_air, analysis.warnings
        points, warnings, default = collect_points(analysis.derivatives), analysis.warnings, "rational"
    else:
        points, warnings, default = read_derivatives(path, convention, reading)
    if not points:
        raise InputError(f"{path} gives no flutter derivatives. Add decays or forced tests in wind.")
    return fit_aerodynamics(points, default if smoothing == "auto" else smoothing), warnings
