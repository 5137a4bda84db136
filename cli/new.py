"""rampmeter new"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..traffic.errors import InputError
from .options import AsJson
from .output import print_json, say


def new(
    name: Annotated[str | None, Argument(metavar="NAME", help="A bundled scenario, such as freeway.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="The folder to copy into. Default: my-NAME.")] = None,
    as_json: AsJson = False,
) -> None:
    """Copy a bundled scenario with its files, to edit. Without a name, list them."""
    import shlex

    from ..experiments.copying import copy_bundled, describe_bundled

    if name is None:
        if out is not None:
            raise InputError("--out needs a scenario to copy; give its NAME, from those that rampmeter new lists")
        if as_json:
            print_json({"scenarios": describe_bundled()})
        else:
            for known, description in describe_bundled().items():
                say(f"{known:<15} {description}")
            say("\nNone holds measured data. To copy one: rampmeter new NAME")
        return
    copy = copy_bundled(name, out)
    path = f"./{copy}" if str(copy).startswith("-") else str(copy)
    command = ["rampmeter", "run", path]
    if copy.suffix == ".sumocfg":
        command = ["rampmeter", "attach", path, "--policy", "auto"]
        if copy.parent.samefile("."):  # attach chooses no folder of its own among a user's SUMO files
            command += ["--out", f"runs/{name}-auto"]
    if as_json:
        print_json({"scenario": str(copy), "next": shlex.join(command)})
    else:
        say(f"Copied {name} to {copy}. Edit it as you like, then run:\n\n  {shlex.join(command)}")
