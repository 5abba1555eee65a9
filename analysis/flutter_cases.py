"""The flutter speed of a structure in the air of each case."""

from pathlib import Path

from ..config.cases import CASE_KEYS
from .airs import CaseAir
from .assembly import lowest_flutter
from .flutter.structures import read_structure, structure_warnings
from .flutter.summary import summarise_flutter
from .results import StructureFlutter


def flutter_of_cases(structure: Path, airs: list[CaseAir], highest: float | None, solver: str) -> StructureFlutter:
    """That of the case with the lowest speed, with all `cases`. Some case must have an air."""
    named = [(each.case.case_name, _flutter_of(structure, each, highest, solver)) for each in airs]
    lowest, _ = lowest_flutter(named)
    assert lowest
    cases = [flutter for _, flutter in named if flutter]
    others = [
        f"{each.case_name}: {warning}"
        for each in cases
        if each.case_key != lowest.case_key
        for warning in each.warnings
    ]
    warnings = [*structure_warnings(structure, (each.configuration for each in cases)), *lowest.warnings, *others]
    return lowest.model_copy(update={"cases": cases, "warnings": warnings})


def _flutter_of(structure: Path, own: CaseAir, highest: float | None, solver: str) -> StructureFlutter | None:
    if not own.air:
        return None
    found = summarise_flutter(read_structure(structure, own.case.configuration), own.air, highest, solver)
    content = dict(found) | own.case.model_dump(include=set(CASE_KEYS)) | {"warnings": own.warnings + found.warnings}
    return StructureFlutter.model_validate(content | {"amplitudes": own.amplitudes})
