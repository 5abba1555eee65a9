"""Results go to standard output, and all else to standard error. No text is read as markup."""

import json
import sys
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from ...common.errors import listing

if TYPE_CHECKING:
    from pydantic import BaseModel
    from rich.console import Console


def out() -> "Console":
    return _console(stderr=False)


def err() -> "Console":
    return _console(stderr=True)


@cache
def _console(stderr: bool) -> "Console":
    from rich.console import Console

    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else 200
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True, width=width)


def print_json(content: "BaseModel | dict[str, Any]") -> None:
    print(json.dumps(content) if isinstance(content, dict) else content.model_dump_json(), flush=True)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        err().print(f"Warning: {warning}", style="yellow")


def print_problems(heading: str, problems: list[str]) -> None:
    err().print(listing(heading, problems), style="red")


def print_error(message: str) -> None:
    if "--json" in sys.argv:
        print_json({"error": message})
    print_problems("Error", [message])
