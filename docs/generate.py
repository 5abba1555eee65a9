"""Write the reference pages that come from the code: `python docs/generate.py`. A test keeps them current."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from pydantic import TypeAdapter

from windrig.config.campaign import Campaign
from windrig.config.plan import Plan
from windrig.config.rig.rig import Rig
from windrig.config.steps import Step
from windrig.config.structure import Structure
from windrig.ui.main import app

FILES = {
    "rig.toml": Rig,
    "plan.toml": Plan,
    "A plan's [[step]]": Step,
    "campaign.toml": Campaign,
    "A structure": Structure,
}
BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
TYPES = {"string": "text", "boolean": "true or false", "integer": "whole number"}


def commands() -> Iterator[str]:
    yield "# Commands\n\nGenerated from the code. Every command takes `--json`."
    yield "It exits with 0 on success, 1 when the work failed and 2 for wrong input."
    yield from _command(typer.main.get_command(app), "windrig")


def _command(command: Any, name: str) -> Iterator[str]:
    for own_name, own in sorted(getattr(command, "commands", {}).items()):
        yield from _command(own, f"{name} {own_name}")
    if not hasattr(command, "commands"):
        yield f"\n## {name}\n\n{command.help}\n\n| Argument | Default | Meaning |\n|---|---|---|"
        for each in (each for each in command.params if each.name != "json"):
            is_option = each.opts[0].startswith("-")
            label = each.opts[0] if is_option else each.metavar or each.name.upper()
            default = "required" if each.required else "" if each.default in (None, False) else each.default
            yield _row(f"`{label}`", default, each.help or "")


def configuration() -> Iterator[str]:
    yield "# Configuration\n\nGenerated from the models. Units are SI, and angles are in radians."
    yield 'A quantity may also be typed with its unit, as in `lift = "20 mm"` or `angle = "3 deg"`.'
    yield "The presets' comments and the how-tos say what each key means."
    for title, model in FILES.items():
        schema = TypeAdapter(model).json_schema()
        yield f"\n## {title}"
        for name, table in {"Top level": schema, **schema["$defs"]}.items():
            if "properties" in table:
                yield (
                    f"\n### {name}\n\n{table.get('description', '')}".rstrip()
                    + "\n\n| Key | Holds | Default |\n|---|---|---|"
                )
                for key, field in table["properties"].items():
                    default = "required" if key in table.get("required", ()) else field.get("default")
                    yield _row(
                        f"`{key}`", _type(field), "" if default is None or isinstance(default, dict) else default
                    )


def _type(field: dict[str, Any]) -> str:
    if "$ref" in field:
        return field["$ref"].rpartition("/")[2]
    if options := field.get("anyOf") or field.get("oneOf"):
        return " or ".join(_type(option) for option in options if option.get("type") != "null")
    if "enum" in field or "const" in field:
        return ", ".join(f"`{value}`" for value in field.get("enum") or [field["const"]])
    if field.get("type") == "array":
        return f"list of {_type(field['items'])}" if "items" in field else "pair"
    if field.get("type") == "object":
        inner = next(iter(field.get("patternProperties", {}).values()), field.get("additionalProperties"))
        return f"{_type(inner)}, by name" if isinstance(inner, dict) else "table"
    bounds = [f"{sign} {field[bound]:g}" for bound, sign in BOUNDS.items() if bound in field]
    return (
        " ".join([TYPES.get(field["type"], field["type"]), ", ".join(bounds), field.get("unit", "")])
        .replace("  ", " ")
        .strip()
    )


def _row(*cells: object) -> str:
    texts = (str(cell).lower() if isinstance(cell, bool) else str(cell).replace("|", "\\|") for cell in cells)
    return f"| {' | '.join(texts)} |"


PAGES = {"commands.md": commands, "configuration.md": configuration}

if __name__ == "__main__":
    for page, lines in PAGES.items():
        Path(__file__).with_name(page).write_text("\n".join([*lines(), ""]), encoding="utf-8")
