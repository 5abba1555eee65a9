"""Frequency and damping against the wind, as a table."""

from rich.table import Table

from ...analysis.results import FlutterResult
from .layout import new_table

ROWS, MOST_MODES = 12, 4


def curves_table(flutter: FlutterResult) -> Table:
    """Of many modes, those that end with the least damping."""
    least = sorted(flutter.curves, key=lambda curve: curve.damping[-1])[:MOST_MODES]
    curves, last = [curve for curve in flutter.curves if curve in least], len(flutter.winds) - 1
    table = new_table("Frequency [Hz] and damping against wind", "wind [m/s]", *(curve.mode for curve in curves))
    for row in sorted({round(step * last / ROWS) for step in range(ROWS + 1)}):
        table.add_row(f"{flutter.winds[row]:.2f}", *(f"{c.frequency[row]:.4f} {c.damping[row]:8.2%}" for c in curves))
    return table
