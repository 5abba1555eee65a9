"""How each kind of test is shown, in a terminal and in the report."""

from .decay import levels_table, modes_table
from .sections import describe_run, result_tables

__all__ = ["describe_run", "levels_table", "modes_table", "result_tables"]
