"""Read back what an earlier or a later windrig has stored.

A stored value is held to its types alone. Bounds and rules are for new input, and a stricter one must never lock out an
old run. Keys that this version does not know are passed over.
"""

from contextlib import suppress
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel

M = TypeVar("M", bound=BaseModel)


def read_stored(kind: type[M], content: Any) -> M:
    """Raises ValueError, with the key, where a value is missing or is of another type."""
    if not isinstance(content, dict):
        raise ValueError("it is no table")
    values = {}
    for name, each in kind.model_fields.items():
        try:
            if name in content or each.is_required():
                values[name] = _read(each.annotation, content[name])
        except (KeyError, ValueError, TypeError) as error:
            raise ValueError(f"{name}: {'it is missing' if isinstance(error, KeyError) else error}") from None
    return kind.model_construct(**values)


def _read(annotation: Any, value: Any) -> Any:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _read(inner[0], value)
    if origin in (Union, UnionType):
        for option in inner[:0:-1]:
            with suppress(ValueError, TypeError):
                return _read(option, value)
        return _read(inner[0], value)
    if origin in (list, tuple) and isinstance(value, list):
        return origin(_read(inner[0], each) for each in value)
    if origin is dict and isinstance(value, dict):
        return {key: _read(inner[1], each) for key, each in value.items()}
    if origin is None and issubclass(annotation, BaseModel):
        return read_stored(annotation, value)
    if value in inner if origin is Literal else isinstance(value, int | float if annotation is float else annotation):
        return float(value) if annotation is float else value
    raise ValueError(f"{value!r:.40} is not understood")
