"""Check a table of keys that a user typed. A mistake gets one message with the place, the cause and the cure."""

from collections.abc import Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)

_CURES = {
    "finite_number": "use a finite number",
    "float_type": "use a number, without quotes",
    "int_type": "use a whole number, without quotes",
    "bool_type": "use true or false",
    "string_type": "use text in quotes",
    "list_type": "use a list in square brackets",
    "model_type": "use a table, such as {{ key = value }}",
    "dict_type": "use a table, such as {{ key = value }}",
    "greater_than": "use more than {gt:g}",
    "greater_than_equal": "use at least {ge:.10g}",
    "less_than": "use less than {lt:.10g}",
    "less_than_equal": "use at most {le:.10g}",
    "too_long": "use at most {max_length} entries",
    "literal_error": "use {expected}",
}


class Section(BaseModel):
    """A table of a scenario file. Unknown keys are refused, and so is a number in quotes."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


def validate(model: type[Model], data: Any, section: str = "") -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise explain(model, error, section) from None


def explain(model: type[BaseModel], error: ValidationError, section: str) -> InputError:
    # A misspelt key also leaves one missing; of a union's branches, the one that got furthest is meant.
    found = min(error.errors(), key=lambda it: (it["type"] != "extra_forbidden", -len(it["loc"])))
    return InputError(_describe(model, found, section))


def keys_of(model: type[BaseModel]) -> dict[str, Any]:
    """The type under each key, as a file spells it."""
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _describe(model: type[BaseModel], error: ErrorDetails, section: str) -> str:
    place, siblings = _locate(model, error["loc"], section)
    if error["type"] == "extra_forbidden":
        return f"{place} is not a known key; {suggest(str(error['loc'][-1]), siblings)}"
    if error["type"] == "missing":
        return f"{place} is missing; add it"
    value = repr(error["input"])
    cure = _CURES[error["type"]].format(**error.get("ctx", {})) if error["type"] in _CURES else error["msg"]
    return f"{place} is {value if len(value) <= 40 else value[:37] + '...'}; {cure.removeprefix('Value error, ')}"


def _locate(model: type[BaseModel], path: Sequence[int | str], place: str) -> tuple[str, list[str]]:
    """The place in a user's words, and the keys that are known there."""
    inside: Any = model
    siblings: list[str] = []
    for part in path:
        if isinstance(part, int):
            place += f" {'row' if place.endswith(('routing', 'matrix')) else 'entry'} {part + 1}"
        elif section := _section_in(inside):
            keys = keys_of(section)
            place, siblings, inside = f"{place}.{part}", list(keys), keys.get(part)
        elif getattr(inside, "__origin__", None) is dict:  # anything else names a union's branch
            place, inside = f"{place}.{part}", None
    return place.lstrip("."), siblings


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
