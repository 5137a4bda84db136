"""Write an agent, weights and all, as the one file that a sweep sends to its workers."""

import base64
import pickle
import sys
import textwrap
import zlib
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ..controllers.plugins.user_errors import is_users_module
from ..controllers.policy import Policy
from ..experiments.storage.write import unusable, write_whole
from ..traffic.errors import InputError
from .interface import Interface
from .policy import Acting, acting

MAX_MEGABYTES = 100
_HEADING = '"""A trained agent as a policy, written by rampmeter.envs.save_policy."""\n'
_PYTHON = "{}.{}".format(*sys.version_info)


def save_policy(policy: type[Policy], path: str | Path) -> str:
    """Write an agent's policy as a plug-in file that holds its functions and their data.

    The file needs the same minor version of Python, and the libraries that the agent uses. As with any
    plug-in, opening it runs code.

    Args:
        policy: From `agent_policy`, or from an environment's `policy` method.
        path: A file that ends in `.py`. Only one that this function wrote is replaced.

    Returns:
        The policy's name, for any command or function that takes one.
            It has the form `FILE.py:Agent`.

    Example:
        ```python
        name = save_policy(agent_policy(lambda observation: [1, 1, 0]), "agent.py")
        record = run("corridor", policy=name, duration=120)  # a sweep takes the name too
        ```
    """
    path = Path(path)
    if not (isinstance(policy, type) and issubclass(policy, Acting)):
        raise InputError("save_policy takes an agent's policy; give it agent_policy(act) or env.policy(act)")
    if path.suffix != ".py":
        raise InputError(f"{path}: a plug-in is a Python file; end its name in .py")
    data = _pickled(policy.act, policy.is_parallel, dict(policy.interface))
    if len(data) > MAX_MEGABYTES * 1e6:
        raise InputError(
            f"the agent takes {len(data) / 1e6:.0f} MB, and the limit is {MAX_MEGABYTES}; "
            "let its function use the network alone, without a replay buffer"
        )
    text = base64.encodebytes(zlib.compress(data)).decode()
    source = f"""
        from rampmeter.envs.saving import restore

        Agent = restore("{_PYTHON}", '''
    """
    try:
        if path.exists() and not path.read_text(encoding="utf-8", errors="replace").startswith(_HEADING):
            raise InputError(f"{path} exists, and is no saved agent; choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path.resolve(), f"{_HEADING}{textwrap.dedent(source)}{text}''')\n")
    except OSError as error:
        raise unusable(path, error, "choose another place") from None
    return f"{path}:Agent"


def restore(python: str, text: str) -> type[Policy]:
    """Saved files call this, so it must keep its name and its arguments."""
    if python != _PYTHON:
        raise InputError(f"the agent was saved by Python {python}, and this is {_PYTHON}; save it again here")
    act, is_parallel, options = pickle.loads(zlib.decompress(base64.b64decode(text)))
    return acting(act, is_parallel, Interface(**options))


def _pickled(*parts: Any) -> bytes:
    """With the code of the user's own modules, which a worker could not import."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _users_modules() if module.__name__ not in known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(parts)
    except (pickle.PicklingError, TypeError, AttributeError, RuntimeError) as error:
        raise InputError(
            f"the agent cannot be saved: {error}; let its function use the network alone, as model.policy, "
            "and not the trainer or its environments"
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _users_modules() -> list[ModuleType]:
    """The loaded modules of Python source that are neither installed nor ours."""
    loaded = {name: it for name, it in list(sys.modules.items()) if isinstance(it, ModuleType)}
    files = {name: file for name, it in loaded.items() if isinstance(file := vars(it).get("__file__"), str)}
    sources = (name for name, file in files.items() if file.endswith(".py") and loaded[name].__name__ == name)
    return [loaded[name] for name in sources if is_users_module(name)]
