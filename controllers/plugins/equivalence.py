"""Whether two separately made objects are the same code and data, as a class is when its cell is run twice."""

import dis
import inspect
from bisect import bisect_left
from functools import cached_property
from types import CodeType
from typing import Any

# Python calls a module's function in another way if the import is in the same cell or file as the call.
_CALL_SETUP = "PUSH_NULL", "PRECALL", "EXTENDED_ARG", "NOP"


def is_equivalent(one: Any, other: Any, seen: dict[tuple[int, int], Any] | None = None) -> bool:
    """Comments, docstrings and line numbers do not count, and nor do the globals that a function looks up."""
    seen = {} if seen is None else seen
    if one is other or (id(one), id(other)) in seen:
        return True
    seen[id(one), id(other)] = one, other  # kept alive, so that no id is used again
    if type(one).__qualname__ != type(other).__qualname__:
        return False
    if type(one) in (bool, int, float, complex, str, bytes):
        return repr(one) == repr(other)
    try:
        ours, theirs = _parts(one), _parts(other)
    except TypeError:  # it cannot be taken apart
        return False
    return len(ours) == len(theirs) and all(is_equivalent(*pair, seen) for pair in zip(ours, theirs, strict=True))


def _parts(value: Any) -> list[Any]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, type):
        # Python and pydantic keep their own books in a class, under names that begin and end with underscores.
        members = {
            name: member
            for name, member in vars(value).items()
            if inspect.isfunction(member) or not (name.endswith("__") or name == "_abc_impl")
        }
        return [value.__name__, value.__bases__, members, getattr(value, "model_fields", None)]
    if inspect.isfunction(value):
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, closure, vars(value)]
    if isinstance(value, CodeType):
        return [value.co_varnames, value.co_argcount, _instructions(value)]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if hasattr(value, "__wrapped__"):  # a static or class method, or a cached or compiled function
        return [value.__wrapped__]
    recipe = value.__reduce_ex__(4)  # as for pickle: a call, a state, and then iterators over the contents
    return [*recipe[:3], *(list(contents or ()) for contents in recipe[3:5])]


def _instructions(code: CodeType) -> list[tuple[str, Any]]:
    kept = [each for each in dis.get_instructions(code) if each.opname not in _CALL_SETUP]
    offsets = [each.offset for each in kept]

    def argument(each: dis.Instruction) -> Any:
        if each.opcode in dis.hasconst:
            return code.co_consts[each.arg or 0]
        return bisect_left(offsets, each.argval) if each.opcode in dis.hasjrel else each.argval

    return [(each.opname.replace("LOAD_METHOD", "LOAD_ATTR"), argument(each)) for each in kept]
