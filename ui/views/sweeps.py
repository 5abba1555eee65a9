"""A sweep's steps, planned and done."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.table import Table

from ...control.protocol import StepReport
from ...report.layout import plus_minus
from ...report.wording import step_name, step_settings
from .layout import new_table

if TYPE_CHECKING:
    from ...control.jobs import Schedule


def schedule_table(planned: "Schedule") -> Table:
    title = f"About {planned.seconds / 60:.0f} min, and {planned.bytes / 1e6:.1f} MB of disk"
    table = new_table(title, "step", "test", "wind [m/s]", "settings", "runs", "each [s]")
    for number, step in enumerate(planned.steps, 1):
        table.add_row(
            str(number),
            step.test,
            f"{step.wind:g}",
            step_settings(step.model_dump()),
            str(step.repeats),
            f"{step.duration:g}" if step.duration else f"about {step.expected_seconds:.0f}",
        )
    return table


def step_lines(number: int, report: StepReport) -> Iterator[str]:
    yield f"That was step {number}: {step_name(report.step)}. {report.note}".rstrip()
    cells = [f"{row.name} {plus_minus(row.value, row.std)}".ljust(21) for row in report.analysis.derivatives]
    for first in range(0, len(cells), 4):
        yield "  " + " ".join(cells[first : first + 4]).rstrip()
