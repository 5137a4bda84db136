"""The rampmeter command. Commands import their work when called, so that --help starts at once."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from .. import __version__
from ..traffic.errors import InputError, RampmeterError
from . import attach, batch, benchmark, diagnose, inspect, paper, run, slots
from .output import complain, spell_out_what_cannot_be_printed

app = typer.Typer(
    help="Vehicle-by-vehicle freeway ramp metering in SUMO.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    run.run,
    run.build,
    slots.bounds,
    slots.crosscheck,
    slots.throughput,
    slots.queues,
    slots.tune,
    batch.sweep,
    batch.report,
    benchmark.benchmark,
    paper.paper,
    inspect.inspect,
    diagnose.diagnose,
    attach.attach,
):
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
    """Exit with 0, with 1 for a failed run or check, or with 2 for bad input."""
    spell_out_what_cannot_be_printed()
    # Figures go to files. A notebook hands its own backend down, and matplotlib will not load if that is missing.
    os.environ.pop("MPLBACKEND", None)
    # Loading libraries makes many lasting objects. Searching them for garbage, then and at exit, is a sixth of
    # the time that a short run takes.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="rampmeter")
    except RampmeterError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
