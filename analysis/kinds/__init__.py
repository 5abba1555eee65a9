"""The analysis of each kind of test."""

from typing import Any

from ...config.steps import modules_of_kinds
from ..findings import TestAnalysis

KINDS: dict[str, TestAnalysis[Any]] = modules_of_kinds(__name__)
