"""Tables that belong to no one kind of test."""

from collections import defaultdict
from collections.abc import Sequence
from math import degrees

import numpy as np

from ..analysis.results import Analysis, FlutterResult, OfCase, Twist
from .layout import ResultTable
from .wording import verdict


def flutter_table(cases: Sequence[tuple[OfCase, FlutterResult | None]], twists: Sequence[Twist] = ()) -> ResultTable:
    """One case needs no table."""
    rows: list[Sequence[str]] = []
    for case, flutter in cases if len(cases) > 1 else ():
        last = max((row for row in twists if row.case_key == case.case_key), key=lambda row: row.wind, default=None)
        twist = f"{degrees(last.twist):+.2f}° at {last.wind:.1f} m/s" if last else ""
        rows.append((case.case_name, verdict(flutter), twist)[: 3 if twists else 2])
    return ResultTable("Flutter, by case", ("case", "result", "mean twist")[: 3 if twists else 2], rows)


def budget_table(analysis: Analysis) -> ResultTable:
    """Each source's share of the variance, as the mean over a derivative's rows."""
    named: dict[str, list[dict[str, float]]] = defaultdict(list)
    for name, row in [*((row.name, row) for row in analysis.derivatives), ("flutter speed", analysis.flutter)]:
        if row and (total := sum(std**2 for std in row.budget.values())):
            named[name].append({source: std**2 / total for source, std in row.budget.items()})
    sources = list(dict.fromkeys(source for shares in named.values() for each in shares for source in each))
    rows: list[Sequence[str]] = []
    for name, shares in named.items():
        means = [float(np.mean([each.get(source, 0) for each in shares])) for source in sources]
        rows.append((name, *(f"{mean:.0%}" for mean in means), sources[int(np.argmax(means))]))
    return ResultTable(
        "Where the uncertainty comes from, as shares of the variance", ("name", *sources, "dominant"), rows
    )
