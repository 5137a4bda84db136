"""Report a mistake in a user's code by their own file and line."""

import inspect
import sys
import sysconfig
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...traffic.errors import InputError, RunError

_PACKAGE = __name__.partition(".")[0]
_SUMO = ("traci", "libsumo")  # what these raise while a policy looks at the traffic is not the policy's fault


def call_user(file: str, place: Callable[[], str], function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a user's code. `place` says where to look if the mistake passed through no line of theirs."""
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        if isinstance(error, RunError) or type(error).__module__.partition(".")[0] in _SUMO:
            raise
        raise InputError(f"{_place_of(error, file) or place()}: {_describe(error)}") from error


def definition(owner: type, method: str = "") -> str:
    """The file and line of a user's method, or else of their class."""
    member = getattr(owner, method, None)
    function = getattr(member, "fget", member)
    if inspect.isfunction(function) and not is_ours(function.__module__):
        return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"
    try:
        return f"{inspect.getfile(owner)}, line {inspect.getsourcelines(owner)[1]}"
    except (OSError, TypeError):
        return owner.__name__


def is_ours(module: str) -> bool:
    return module.partition(".")[0] == _PACKAGE


def is_users_module(name: str) -> bool:
    """Whether it is the script, the notebook or a file beside them, which another machine would not have."""
    file = getattr(sys.modules.get(name), "__file__", None)
    if name == "__main__" or is_ours(name) or not file:
        return name == "__main__"
    is_installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not (is_installed or file.startswith(sysconfig.get_path("stdlib")))


def _place_of(error: BaseException, file: str) -> str | None:
    """The innermost line in `file`, or else the first that is neither ours nor Python's import machinery."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno and error.filename[0] != "<":
        return f"{error.filename}, line {error.lineno}"
    lines = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0]
        not in (_PACKAGE, "importlib", "numpy", "pydantic")
    ]
    chosen = [it for it in lines if it[0] == file][-1:] or lines[:1]
    return "{}, line {}".format(*chosen[0]) if chosen else None


def _describe(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    text = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
    cause = f"{type(error).__name__}: {text}" if text else type(error).__name__
    if isinstance(error, ModuleNotFoundError):
        return f"{cause}; install it, or move its code into the plug-in, which is one file"
    return f"{cause}; correct the plug-in there"
