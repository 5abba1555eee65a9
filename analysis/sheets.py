"""A run or an analysis, as sheets to export."""

from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from ..config.quantities import QUANTITIES
from ..config.rig import UNITS
from ..storage.annotations import Annotation, read_annotations
from ..storage.export import Sheet, SheetColumn
from ..storage.runs import Run
from ..storage.tables import split_heading
from .results import Analysis
from .tables import TABLES, as_columns

SIGNS = "heave and lift down / pitch and moment nose up / sway and drag downwind"


def run_sheet(run: Run) -> Sheet:
    derived = [SheetColumn(name, units.si, run[name]) for name, units in QUANTITIES.items() if name in run]
    channels = [SheetColumn(name, UNITS[channel.measures], run[name]) for name, channel in run.rig.channels.items()]
    return Sheet("run", [SheetColumn("time", "s", run.time), *derived, *channels])


def run_notes(run: Run, path: Path) -> dict[str, str]:
    header = read_annotations(path.parent).get(path.name, Annotation()).applied_to(run.header)
    return _provenance(path, header.simulated) | {
        "rig": run.rig.name,
        "recorded": f"{header.started} by {header.software}",
        "outcome": run.outcome,
        **{
            key: str(value)
            for key, value in header.step.model_dump(exclude={"wind"}).items()
            if value not in (None, "")
        },
        "wind": f"{run.wind:.6g} m/s",
        "density": f"{run.density:.6g} kg/m3",
        "signs": SIGNS,
        **{name: f"{seconds:.6g} s" for name, seconds in run.events.items()},
    }


def analysis_sheets(analysis: Analysis) -> list[Sheet]:
    """Those that have rows."""
    tables = {name: as_columns(list(rows(analysis))) for name, rows in TABLES.items()}
    return [
        Sheet(name, [SheetColumn(*split_heading(heading), values) for heading, values in columns.items()])
        for name, columns in tables.items()
        if columns
    ]


def analysis_notes(analysis: Analysis, path: Path) -> dict[str, str]:
    speed = analysis.flutter and analysis.flutter.is_known and analysis.flutter.speed
    return _provenance(path, analysis.simulated) | {
        "convention": analysis.convention,
        "units": "derivatives are per unit span / reduced_velocity is U/(fB) / std is one standard deviation",
        "method": " ".join(dict.fromkeys(row.method for row in analysis.derivatives)) or "none",
        "runs": str(len(analysis.runs)),
        "smoothing": "rational",
        **({"model flutter speed": f"{speed:.4g} m/s"} if speed else {}),
        **({"its case": analysis.flutter.case_name} if analysis.flutter and analysis.has_cases else {}),
        **{f"warning {number}": warning for number, warning in enumerate(analysis.warnings, 1)},
    }


def _provenance(path: Path, simulated: bool) -> dict[str, str]:
    return {
        "software": f"windrig {version('windrig')}",
        "exported": datetime.now(UTC).isoformat(timespec="seconds"),
        "source": path.resolve().name,
        "simulated": "yes" if simulated else "no",
    }
