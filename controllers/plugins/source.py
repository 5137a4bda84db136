"""Write a policy class from a notebook or a script as a plug-in file, which any process can load.

The file has the statement that defined the class, and whatever that statement names, in turn: the statements of
the user's own functions and classes, an import for each thing from a library, and each constant's present value.
A statement is taken only if running it again gives what is in memory, so the file is the class or there is none.
"""

import ast
import dataclasses
import dis
import inspect
import linecache
import math
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from ...traffic.errors import InputError
from .equivalence import is_equivalent
from .loading import SAVED_HEADING, PluginFile
from .user_errors import is_users_module

_MOST_ITEMS = 200_000  # of one array, list or dict
_POSTPONED = "from __future__ import annotations"
_LOOKUPS = {"globals", "eval", "exec"}  # with these, code can use a name that it does not spell out


class UnsavedError(InputError):
    """The class cannot be written as a file that is sure to behave as it does."""


def as_plugin(policy: type) -> PluginFile:
    """The file `class_NAME.py`, not yet written anywhere. The same class gives the same bytes in any process."""
    name, writer = policy.__name__, _Writer()
    try:
        if policy.__module__.startswith("rampmeter.envs."):
            raise UnsavedError(
                'it is an agent; give the name that rampmeter.envs.save_policy(policy, "agent.py") returns'
            )
        writer.bind(name, policy, _namespace_of(policy))
        plugin = PluginFile(Path(f"class_{name}.py"), name, writer.text().encode())
        if not is_equivalent(policy, plugin.load()):
            raise UnsavedError("something that it was built from has changed since; run its definition again")
    except Exception as error:  # looking into a user's objects runs their code, which may raise anything
        raise UnsavedError(f"another process cannot reach {name} as it is now: {error}") from None
    return plugin


class _Writer:
    """Gathers a file's statements, each under the name that it binds."""

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}
        self._imports: set[str] = set()
        self._statements: dict[str, str] = {}
        self._changeable: dict[int, Any] = {}  # the objects written so far that can change, by their ids

    def text(self) -> str:
        """Helpers come before their users. Where two name each other, a base class still comes first."""
        names = self._ordered(self._ordered(self._statements, "LOAD_NAME", "LOAD_GLOBAL"), "LOAD_NAME")
        imports = sorted(self._imports, key=lambda line: (line != _POSTPONED, line.startswith("from"), line))
        statements = (self._statements[name] for name in names)
        return "\n\n\n".join([SAVED_HEADING + "\n" + "\n".join(imports), *statements]) + "\n"

    def _ordered(self, names: Iterable[str], *operations: str) -> list[str]:
        ordered, met = [], set()

        def visit(name: str) -> None:
            if name in self._statements and name not in met:
                met.add(name)
                for used in _names_used(_compiled(self._statements[name]), operations):
                    visit(used)
                ordered.append(name)

        for name in names:
            visit(name)
        return ordered

    def bind(self, name: str, value: Any, namespace: dict[str, Any]) -> str:
        """Have the file give `name` this value. `namespace` holds the globals of the code that uses the name."""
        if name in self._values:
            if not is_equivalent(self._values[name], value):
                raise UnsavedError(f"it uses two different things called {name}; rename one, or rerun the cells")
            return name
        twin = next((other for other, known in self._values.items() if known is value), None)
        self._values[name] = value
        if twin and _can_change(value):  # a change to one must show in the other
            self._statements[name] = f"{name} = {twin}"
        elif _is_users_code(value):
            own = value.__qualname__
            if own.isidentifier() and own != name:
                self._statements[name] = f"{name} = {self.bind(own, value, namespace)}"
            else:
                self._define(name, value, namespace)
        elif line := _import_of(name, value):
            self._imports.add(line)
        else:
            self._statements[name] = f"{name} = {self._literal(value, name, namespace)}"
        return name

    def _define(self, name: str, value: Any, namespace: dict[str, Any]) -> None:
        if "<locals>" not in value.__qualname__:
            namespace = _namespace_of(value)
        statement, sources = _statement_of(name, value, namespace)
        self._statements[name] = statement
        code = _compiled(statement)
        for used in _names_used(code, ("LOAD_NAME", "LOAD_GLOBAL")):
            # IPython puts an `open` of its own among the globals, which guards its streams.
            is_builtin = used == "open" and getattr(namespace.get(used), "__wrapped__", None) is open
            if used in namespace and used not in ("__name__", "__annotations__") and not is_builtin:
                self.bind(used, namespace[used], namespace)
            elif used in _LOOKUPS:
                raise UnsavedError(f"{name} calls {used}, which hides what it uses; name its values directly")
        for module in _names_used(code, ("IMPORT_NAME",)):
            if is_users_module(module):
                raise UnsavedError(f"{name} imports your module {module}; import from it outside {name}")
        for line in (line.strip() for source in sources for line in source.splitlines()):
            # `import scipy.signal` binds the name scipy alone, so the value of that name does not tell of it.
            module = line.removeprefix("import ").partition(" ")[0]
            is_submodule = line.startswith("import ") and "." in module and f"{module}." in statement
            if is_submodule or line == _POSTPONED:
                self._imports.add(f"import {module}" if is_submodule else line)

    def _literal(self, value: Any, name: str, namespace: dict[str, Any]) -> str:
        """An expression for a value, which is the constant `name` or a part of it."""

        def spell(part: Any) -> str:
            return self._literal(part, name, namespace)

        def call(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> str:
            listed = [*map(spell, arguments), *(f"{key}={spell(part)}" for key, part in keywords.items())]
            return f"{spell(function)}({', '.join(listed)})"

        if _can_change(value):
            self._check_written_once(value, name)
        kind = type(value)
        if (value.size if kind is np.ndarray else len(value) if kind in (list, dict) else 0) > _MOST_ITEMS:
            raise UnsavedError(f"{name} is too large to write out; keep only the part that the policy needs")
        if kind is float and not math.isfinite(value):
            return f'float("{value}")'
        if value is None or kind in (bool, int, float, str, bytes, range):
            return repr(value)
        if kind is dict:
            return "{" + ", ".join(f"{spell(key)}: {spell(part)}" for key, part in value.items()) + "}"
        if kind in (set, frozenset):
            return f"{kind.__name__}([{', '.join(sorted(map(spell, value)))}])"
        if kind in (list, tuple):
            listed = ", ".join(map(spell, value))
            return f"[{listed}]" if kind is list else f"({listed},)" if len(value) == 1 else f"({listed})"
        if kind is np.ndarray and value.size and value.dtype.kind in "biufU":
            return call(np.array, value.tolist(), str(value.dtype))
        if isinstance(value, np.bool_ | np.integer | np.floating):
            return call(kind, value.item())
        if (own := getattr(value, "__name__", "")).isidentifier() and (
            _is_users_code(value) or _import_of(own, value)
        ):
            return self.bind(own, value, namespace)
        if made := _constructor_of(value):
            return call(made[0], *made[1], **made[2])
        raise UnsavedError(
            f"it uses {name}, whose {kind.__name__} cannot be written as source; make that in the policy's "
            "__init__, or keep its contents as numbers, text, lists, dicts or numpy arrays"
        )

    def _check_written_once(self, value: Any, name: str) -> None:
        """Written twice, one object would become two, and a change to one would not show in the other."""
        arrays = (it for it in self._changeable.values() if isinstance(it, np.ndarray))
        is_view = isinstance(value, np.ndarray) and any(np.shares_memory(value, it) for it in arrays)
        if id(value) in self._changeable or is_view:
            raise UnsavedError(
                f"{name} shares its {type(value).__name__} with another value; give it a copy, or make it in the "
                "policy's __init__"
            )
        self._changeable[id(value)] = value


def _can_change(value: Any) -> bool:
    """As a list or a plain object can. Python gives such values no hash, or one by identity."""
    is_code = callable(value) or isinstance(value, ModuleType)
    return value is not None and not is_code and type(value).__hash__ in (None, object.__hash__)


def _constructor_of(value: Any) -> tuple[Any, tuple[Any, ...], dict[str, Any]] | None:
    """A call that makes an equal object, as for a dataclass, a named tuple, an enum's member or a path."""
    with suppress(Exception):
        function: Any = type(value)
        arguments, keywords = (), {}
        if dataclasses.is_dataclass(value):
            keywords = {
                field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init
            }
        elif isinstance(value, tuple):
            arguments = tuple(value)
        else:
            function, arguments = value.__reduce_ex__(4)[:2]
        if not function.__name__.startswith("_") and is_equivalent(function(*arguments, **keywords), value):
            return function, arguments, keywords
    return None


def _statement_of(name: str, value: Any, namespace: dict[str, Any]) -> tuple[str, list[str]]:
    """The statement that makes this function or class, and the texts of the cells and files that were searched."""
    files = [*(function.__code__.co_filename for function in _functions_of(value)), namespace.get("__file__")]
    for file in filter(None, files):
        linecache.checkcache(file)
    sources = ["".join(linecache.getlines(file)) for file in dict.fromkeys(files) if file]
    sources += reversed(namespace.get("_ih", ()))  # IPython's cells, the latest first
    statements = dict.fromkeys(found for source in sources for found in _definitions(source, name))
    for statement in statements:
        for header in "", _POSTPONED:
            with suppress(Exception):  # an earlier definition may rest on names that are gone
                again = dict(namespace)
                exec(_compiled(f"{header}\n{statement}"), again)
                if is_equivalent(again[name], value):
                    return statement, sources
    if "<locals>" in value.__qualname__:
        raise UnsavedError(
            f"{name} is made inside a function; move it to the top of a file or a cell, and vary its Settings"
        )
    if not statements:
        raise UnsavedError(f"Python has not kept the source of {name}; define it in a file or a notebook's cell")
    raise UnsavedError(
        f"{name}, or a value or a base class that it was built from, has changed since its definition ran; "
        "write any change into that definition, and run it again"
    )


def _definitions(source: str, name: str) -> Iterator[str]:
    """Each statement outside functions and classes that defines `name`, with its comments, the last first."""
    try:
        nodes: list[ast.AST] = [ast.parse(source)]
    except (SyntaxError, ValueError):
        return
    lines = source.split("\n")
    while nodes:
        match node := nodes.pop():
            case ast.FunctionDef() | ast.ClassDef():
                if node.name == name:
                    first = min(each.lineno for each in [node, *node.decorator_list])
                    yield textwrap.dedent("\n".join(lines[first - 1 : node.end_lineno]))
            case ast.Assign(targets=[ast.Name(id=target)], value=ast.Lambda()) if target == name:
                yield ast.unparse(node)
            case ast.Call(func=ast.Attribute(attr="run_cell_magic"), args=[_, _, ast.Constant(value=str(cell))]):
                yield from _definitions(cell, name)  # as under %%time
            case _:
                nodes += ast.iter_child_nodes(node)


def _compiled(statement: str) -> CodeType:
    return compile(statement, "<policy>", "exec")


def _names_used(code: CodeType, operations: Iterable[str]) -> Iterator[str]:
    """LOAD_NAME finds the globals that a statement needs as it runs, and LOAD_GLOBAL those of its functions."""
    own = set()  # of a class's body
    for each in dis.get_instructions(code):
        if each.opname == "STORE_NAME":
            own.add(each.argval)
        elif each.opname in operations and each.argval not in own:
            yield each.argval
        elif isinstance(each.argval, CodeType):
            yield from _names_used(each.argval, operations)


def _functions_of(value: Any) -> list[Any]:
    """A function itself, or a class's methods, without their decorators or those that a library adds."""
    members = vars(value).values() if isinstance(value, type) else [value]
    functions = (inspect.unwrap(getattr(member, "fget", member)) for member in members)
    return [
        it for it in functions if inspect.isfunction(it) and it.__globals__.get("__name__") == value.__module__
    ]


def _namespace_of(value: Any) -> dict[str, Any]:
    functions = _functions_of(value)
    return functions[0].__globals__ if functions else vars(sys.modules.get(value.__module__, value))


def _is_users_code(value: Any) -> bool:
    is_code = isinstance(value, type) or inspect.isfunction(getattr(value, "__wrapped__", value))
    return is_code and is_users_module(value.__module__)


def _import_of(name: str, value: Any) -> str | None:
    """The line that imports a library's module, or a thing from it by its shortest public path, as `name`."""
    if isinstance(value, ModuleType):
        if is_users_module(path := value.__name__):
            raise UnsavedError(f"it uses your module {path}; write `from {path} import ...` for what it needs")
        return f"import {path}" if path == name else f"import {path} as {name}"
    if type(value).__module__ == "builtins" and not callable(value):
        return None
    home = getattr(value, "__module__", None) or type(getattr(value, "__self__", value)).__module__
    parts = home.lstrip("_").split(".")
    for path in [*(".".join(parts[:end]) for end in range(1, len(parts) + 1)), home]:
        for member in getattr(value, "__name__", name), name:
            if not is_users_module(path) and getattr(sys.modules.get(path), member, None) is value:
                return f"from {path} import {member}" + ("" if member == name else f" as {name}")
    return None
