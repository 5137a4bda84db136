"""The rampmeter command. Commands import their work when called, so that --help starts at once."""

import atexit
import errno
import gc
import io
import os
import re
import sys
import traceback
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .. import __version__
from ..traffic.errors import InputError, RampmeterError
from . import attach, batch, benchmark, diagnose, inspect, new, run, slots
from .output import complain, drop_unwritable_output, spell_out_what_cannot_be_printed

_ABOUT = """Freeway ramp metering in SUMO. Find out whether metering can help a road, run metering algorithms
(policies) on it, and compare them over random seeds (replications).

The road is a freeway that you describe by its ramps and counts, your own SUMO model, or a one-lane road of
automated vehicles.

Start with `rampmeter new freeway`. Each command has its own --help."""
_COMMANDS = {
    "Study a road": (new.new, diagnose.diagnose, run.run, batch.sweep, batch.report),
    "Work with SUMO's own files": (inspect.inspect, attach.attach, run.build),
    "Run the bundled experiments": (benchmark.benchmark, benchmark.paper),
    "The slot model, for automated vehicles on a one-lane road": (
        slots.bounds,
        slots.throughput,
        slots.queues,
        slots.tune,
        slots.crosscheck,
    ),
}
# The files in controllers/ that list the policies. They are read as text: importing them would load numpy.
_POLICY_LISTS = {
    "Policies for any traffic (--policy NAME, or FILE.py:CLASS for your own)": (
        "rate_based/__init__.py",
        "registry.py",
    ),
    "Policies for automated vehicles": ("slot_based/__init__.py",),
}


class _GroupedHelp(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands by job, each with its whole summary, and then the policies."""
        sections = {
            job: [(it.__name__, it.__doc__ or "") for it in commands] for job, commands in _COMMANDS.items()
        }
        for heading, files in _POLICY_LISTS.items():
            text = "".join((Path(__file__).parents[1] / "controllers" / it).read_text("utf-8") for it in files)
            sections[heading] = re.findall(r'^ +"([\w-]+)": \w+,  # (.+)$', text, re.MULTILINE)
        width = max(len(name) for rows in sections.values() for name, _ in rows)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in rows])


app = typer.Typer(
    cls=_GroupedHelp,
    help=_ABOUT,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in _COMMANDS.values():
    for command in commands:
        app.command()(command)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        typer.echo(f"rampmeter {__version__}, SUMO {version('libsumo')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the versions to cite, and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit with 0, with 1 for a failed run, check or write, or with 2 for bad input."""
    spell_out_what_cannot_be_printed()
    # Figures go to files. A notebook hands its own backend down, and matplotlib will not load if that is missing.
    os.environ.pop("MPLBACKEND", None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we multiply no large matrices, and threads start slowly
    # Loading libraries makes many lasting objects. Searching them for garbage, then and at exit, is a sixth of
    # the time that a short run takes.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="rampmeter")
    except RampmeterError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        complain(_in_words(error))
        drop_unwritable_output()
        sys.exit(1)


def _in_words(error: OSError) -> str:
    files = " to ".join(str(name) for name in (error.filename, error.filename2) if name is not None)
    if not files:  # the system names no file when a write fails, but the function that was writing holds it
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        held = (it for it in frame.f_locals.values() if isinstance(it, io.IOBase))
        files = " or ".join({name for it in held if isinstance(name := getattr(it, "name", None), str)})
    cause = error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cause += "; make room, or write elsewhere"
    return f"{files}: {cause}" if files else cause
