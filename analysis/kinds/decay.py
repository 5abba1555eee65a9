"""Group the decays into steps, screen them, and draw the derivatives from each or from all together."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from ...common.errors import IdentificationError, InputError
from ...config.cases import Case, Setting
from ...identification.decay import System, extract_derivatives
from ...identification.flutter import ModalStructure
from ...identification.poles import POLE_METHODS
from ...identification.repeats import Estimate, clusters, combine, outliers
from ..decays.joint import DecayGroup, aggregate_jointly, have_same_motions, still_air_structure
from ..decays.measuring import DecayRepeat, masses_per_span, measure_decays
from ..decays.prediction import LEAST_WINDS, distinct_winds, predict_flutter
from ..findings import Findings, Progress
from ..options import Options
from ..results import Derivative
from ..twist import twists

METHODS = ("auto", *POLE_METHODS, "joint")
measure = measure_decays

REPEAT_WIND = 0.01  # winds that were measured for each repeat differ by less
JOINT_WINDS = {"auto": 4, "joint": 3}  # three determine the fit, and a fourth checks it
POOR_R2 = 0.9  # below it, buffeting rivals the decay
MISSING_MODE = (
    "Not every mode can be told from the noise, and one record's derivatives need all. "
    "Release the model so that each swings, or record enough wind speeds for the joint fit."
)


def aggregate(case: Case, fits: Mapping[Setting, list[DecayRepeat]], options: Options, progress: Progress) -> Findings:
    findings = Findings()
    screened = [_screened(step, findings) for step in _steps(case, fits)]
    findings.warnings += _friction_warnings(screened)
    findings.twist = twists(case, [[repeat.mean_pitch for repeat in step.repeats] for step in screened])
    if not (structure := _tried_jointly(screened, options, findings, progress)):
        for step in screened:
            findings.left_out |= {repeat.name: MISSING_MODE for repeat in step.repeats if not repeat.system}
            findings.warnings += _fit_warnings(step)
            if step.setting.wind and step.systems and (still := _still_air(step, screened, findings)):
                findings.steps.append(list(_derivatives(step, still)))
        if len(findings.steps) >= (1 if options.is_forecast else LEAST_WINDS) and have_same_motions(screened):
            structure = still_air_structure(screened)
    if structure:
        findings.flutter = predict_flutter(structure, screened, findings)
    return findings


def _steps(case: Case, repeats: Mapping[Setting, list[DecayRepeat]]) -> Iterator[DecayGroup]:
    """A campaign may give each repeat its own measured wind. Decays with added masses are for calibration only."""
    pairs = [(setting, repeat) for setting, alike in repeats.items() for repeat in alike if not setting.added_mass]
    for kind in dict.fromkeys((setting.reference, repeat.motions) for setting, repeat in pairs):
        alike = [(setting, repeat) for setting, repeat in pairs if (setting.reference, repeat.motions) == kind]
        for step in clusters(alike, lambda pair: np.log(pair[0].wind + 1e-9), REPEAT_WIND):
            yield DecayGroup(case.model, step[0][0], kind[1], [repeat for _, repeat in step])


def _screened(step: DecayGroup, findings: Findings) -> DecayGroup:
    whole = [repeat for repeat in step.repeats if repeat.system]
    distances = outliers([system.matrices for system in step.systems])
    for repeat, distance in ((whole[index], distance) for index, distance in distances.items()):
        findings.left_out[repeat.name] = (
            f"Its decay at {repeat.record.decay.window.start / repeat.record.rate:.1f} s is an outlier: "
            f"{distance:.0f} standard deviations from its repeats. Look at it with `windrig modes`."
        )
    return step._replace(repeats=[r for r in step.repeats if not any(r is whole[index] for index in distances)])


def _tried_jointly(
    steps: list[DecayGroup], options: Options, findings: Findings, progress: Progress
) -> ModalStructure | None:
    """The fitted structure, if the joint fit has given the derivatives. Only 'auto' goes on without it."""
    if options.method not in JOINT_WINDS:
        return None
    has_enough = len(distinct_winds(steps)) >= (1 if options.is_forecast else JOINT_WINDS[options.method])
    try:
        if not has_enough:
            raise IdentificationError(f"The joint fit needs decays at {JOINT_WINDS['joint']} or more wind speeds.")
        return aggregate_jointly(steps, findings, progress, may_decline=options.method == "auto")
    except IdentificationError as error:
        if options.method == "joint":
            raise InputError(f"{error} Use another method, or add records.") from None
        if has_enough:
            findings.warnings.append(f"{error} Each decay is fitted by itself.")
        return None


def _still_air(step: DecayGroup, steps: list[DecayGroup], findings: Findings) -> Estimate | None:
    """Friction makes the still-air matrices depend on the release, so the same pattern is preferred."""
    stills = [other for other in steps if step.setting.refers_to(other.setting) and other.systems]
    same = [other for other in stills if other.setting.pattern == step.setting.pattern]
    if still := _reference(step.motions, same):
        return still
    if still := _reference(step.motions, stills):
        findings.warnings.append(
            f"No still-air run has the release pattern '{step.setting.pattern}', so the others stand in. Record one."
        )
    else:
        findings.unreferenced.append(
            f"Derivatives need a still-air decay of the same model, in {' and '.join(step.motions)}. "
            "Record one with `windrig step decay --wind 0`, or add a record with wind = 0 to the campaign."
        )
    return still


def _reference(motions: tuple[str, ...], stills: list[DecayGroup]) -> Estimate | None:
    """Entry by entry, so that a decay in heave and one in pitch make a reference together."""
    reference = np.zeros((2, 2, len(motions), len(motions)))
    for (row, first), (column, second) in product(enumerate(motions), repeat=2):
        entries = [
            Estimate(*np.array(system.matrices)[..., still.motions.index(first), still.motions.index(second)])
            for still in stills
            if {first, second} <= set(still.motions)
            for system in still.systems
        ]
        if entries:
            reference[..., row, column] = combine(entries)
        elif row == column:
            return None
    return Estimate(*reference)


def _derivatives(step: DecayGroup, still: Estimate) -> Iterator[Derivative]:
    systems, model = step.systems, step.model
    windy = System(combine([s.matrices for s in systems]), np.mean([s.frequencies for s in systems], axis=0))
    masses = masses_per_span(model, step.motions)
    for name, frequency, value, std in extract_derivatives(
        windy, still, step.motions, masses, step.density, model.width
    ):
        velocity = step.wind / (frequency * model.width)
        yield Derivative(
            name=name,
            wind=step.wind,
            reduced_velocity=velocity,
            value=value,
            std=std,
            repeats=len(systems),
            method=step.repeats[0].record.decay.fit.method,
        )


def _fit_warnings(step: DecayGroup) -> Iterator[str]:
    if (worst := min(repeat.record.decay.fit.r2 for repeat in step.repeats)) < POOR_R2:
        yield f"At {step.setting.wind:g} m/s the modes explain a decay poorly (R² = {worst:.2f}). Add repeats."


def _friction_warnings(steps: list[DecayGroup]) -> Iterator[str]:
    still = [repeat for step in steps if not step.setting.wind for repeat in step.repeats]
    for motion in dict.fromkeys(motion for repeat in still for motion in repeat.friction):
        found = [repeat.friction[motion] for repeat in still if motion in repeat.friction]
        if 2 * len(found) >= sum(motion in repeat.motions for repeat in still):
            first, last = np.median(found, axis=0)
            yield (
                f"In still air the {motion} damping rises from {first:.2%} to {last:.2%} as the motion dies, "
                "which is friction. It tends to raise the predicted flutter speed, and that is the unsafe side."
            )
