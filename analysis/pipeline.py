"""Fit each recording, split the fits by case, and let each kind of test aggregate its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..common.cores import on_all_cores
from ..common.errors import IdentificationError, InputError, listing, suggest
from ..config.cases import Case, Setting
from ..identification.aerodynamics import AerodynamicModel
from ..identification.conventions import rule_for
from ..identification.derivatives import NAMES
from .findings import Findings, Measured, Progress, quietly
from .kinds import KINDS
from .options import Options
from .records.recordings import Source, find_sources
from .results import Analysis, Curve, Derivative, ModelSummary, RunResult


@dataclass(frozen=True)
class Fitted:
    """One recording. Without a case and a setting, it could not be read or identified."""

    measured: Measured[Any]
    case: Case | None = None
    setting: Setting | None = None
    simulated: bool = False
    title: str = ""


def analyse_with_model(
    path: Path, options: Options, progress: Progress = quietly
) -> tuple[Analysis, AerodynamicModel | None]:
    """The analysis of a data folder or a campaign, and the joint fit's air if that accounts for all the derivatives.

    It is an error if nothing comes of it.
    """
    methods = dict.fromkeys(name for kind in KINDS.values() for name in kind.METHODS)
    if options.method not in methods:
        raise InputError(f"There is no method '{options.method}'. {suggest(options.method, methods)}")
    rule_for(options.convention)
    sources, fitted = find_sources(path, options.rig), []
    for each in on_all_cores(partial(fit, options=options), sources):
        fitted.append(each)
        progress("Fitting each record", len(fitted) / len(sources))
    findings = _findings(fitted, options, progress)
    analysis = _assemble(fitted, findings, options).model_copy(update={"source": path.absolute()})
    lacks_reference = any(found.unreferenced for found in findings) and not (analysis.derivatives or analysis.static)
    if lacks_reference or all(run.problem and not (analysis.derivatives and run.decays) for run in analysis.runs):
        raise InputError(listing(f"No result from {path}", analysis.warnings))
    airs = [found.air for found in findings if found.steps]
    return analysis, airs[0] if len(airs) == 1 else None


def fit(source: Source, options: Options) -> Fitted:
    """A recording that cannot be identified is no error: its result says why."""
    result, conditions = RunResult(file=source.name), {}
    try:
        with source.open() as recording:
            setting = recording.setting
            conditions = {"test": setting.test, "density": recording.density, "added_mass": setting.added_mass}
            result = RunResult(file=source.name, wind=recording.wind)
            measured = KINDS[setting.test].measure(recording, _for_test(setting.test, options))
    except IdentificationError as error:
        return Fitted(Measured(result.model_copy(update={**conditions, "problem": str(error)})))
    except InputError as error:
        is_named = Path(source.name).name in str(error)
        raise InputError(str(error) if is_named else f"{source.name}: {error}") from None
    measured = Measured(
        measured.result.model_copy(update=conditions), measured.fits, recording.warnings + measured.warnings
    )
    return Fitted(measured, recording.case, setting, recording.simulated, recording.title)


def aggregate(
    fitted: Sequence[Fitted], options: Options, references: Sequence[Fitted] = (), progress: Progress = quietly
) -> Analysis:
    """The `references` are still-air runs that count, and are not listed."""
    return _assemble(fitted, _findings([*references, *fitted], options, progress), options)


def _for_test(test: str, options: Options) -> Options:
    return options if options.method in KINDS[test].METHODS else options.model_copy(update={"method": "auto"})


def _findings(fitted: Sequence[Fitted], options: Options, progress: Progress) -> list[Findings]:
    groups: dict[tuple[Case, str], dict[Setting, list[Any]]] = defaultdict(dict)
    for each in fitted:
        if each.case and each.setting and each.measured.fits:
            groups[each.case, each.setting.test].setdefault(each.setting, []).extend(each.measured.fits)
    return [
        KINDS[test].aggregate(case, fits, _for_test(test, options), progress) for (case, test), fits in groups.items()
    ]


def _assemble(fitted: Sequence[Fitted], findings: list[Findings], options: Options) -> Analysis:
    left_out = {name: reason for found in findings for name, reason in found.left_out.items()}
    results = (each.measured.result for each in fitted)
    runs = [run.model_copy(update={"problem": left_out.get(run.file, run.problem)}) for run in results]
    steps = sorted(
        (rows for found in findings for rows in found.steps if rows), key=lambda rows: round(rows[0].wind, 1)
    )
    derivatives = [row for number, rows in enumerate(steps, 1) for row in _published(rows, number, options.convention)]
    warnings = [*filter(None, (run.left_out_warning for run in runs)), *_warnings(fitted, options)]
    warnings += [warning for found in findings for warning in (*found.unreferenced, *found.warnings)]
    if len(derivatives) < sum(map(len, steps)):
        warnings.append(f"The convention '{options.convention}' has no terms for sway and drag, so those are left out.")
    lowest = min(
        findings,
        key=lambda found: (not found.flutter, (found.flutter and found.flutter.speed) or np.inf),
        default=Findings(),
    )
    return Analysis(
        derivatives=derivatives,
        curves=list(_published_curves([curve for found in findings for curve in found.curves], options.convention)),
        flutter=lowest.flutter,
        checks=lowest.checks,
        rational=[entry for found in findings for entry in found.rational],
        static=[point for found in findings for point in found.static],
        warnings=list(dict.fromkeys(warnings)),
        runs=runs,
        convention=options.convention,
        title=next((each.title for each in reversed(fitted) if each.title), ""),
        model=next((ModelSummary(**each.case.model.model_dump()) for each in reversed(fitted) if each.case), {}),
        simulated=any(each.simulated for each in fitted),
        settings=options.model_dump(),
    )


def _published(rows: list[Derivative], step: int, convention: str) -> Iterator[Derivative]:
    for row in sorted(rows, key=lambda row: NAMES.index(row.name)):
        if form := rule_for(convention)(row.name, row.reduced_velocity):
            name, factor = form
            yield row.model_copy(
                update={"name": name, "value": factor * row.value, "std": abs(factor) * row.std, "step": step}
            )


def _published_curves(curves: list[Curve], convention: str) -> Iterator[Curve]:
    for curve in sorted(curves, key=lambda curve: NAMES.index(curve.name)):
        if forms := [form for v in curve.reduced_velocity if (form := rule_for(convention)(curve.name, v))]:
            factors = np.array([factor for _, factor in forms])
            scaled = {"value": (factors * curve.value).tolist(), "std": (abs(factors) * curve.std).tolist()}
            yield curve.model_copy(update={"name": forms[0][0], **scaled})


def _warnings(fitted: Sequence[Fitted], options: Options) -> Iterator[str]:
    files: dict[str, list[str]] = defaultdict(list)
    for each in fitted:
        for warning in each.measured.warnings:
            files[warning].append(each.measured.result.file)
    for warning, (first, *others) in files.items():
        yield f"{first}{f' and {len(others)} more' if others else ''}: {warning}"
    for test in dict.fromkeys(each.setting.test for each in fitted if each.setting):
        if options.method not in KINDS[test].METHODS and len(KINDS[test].METHODS) > 1:
            yield f"'{options.method}' is no method for {test} tests, so those were analysed with 'auto'."
    if len({each.simulated for each in fitted if each.measured.fits}) > 1:
        yield "Simulated and measured runs are mixed. Keep them in separate folders."
