"""Speed contours of several runs side by side, for a paper."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from ...traffic.errors import InputError
from ...traffic.record import SPEED_CELL, RunRecord
from ...traffic.units import METRIC, SI, Units, choose_units, clock
from ..measures.speed_field import PERIOD, find_corridor, landmarks, speed_field
from ..style import COLUMN_WIDTH, SPEED_COLOURS, figure_style, policy_look
from . import PaperFigure

_TICK_STEPS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440  # min


def plot_speed_contours(
    records: RunRecord | Sequence[RunRecord] | Mapping[str, RunRecord],
    corridor: int = 1,
    *,
    units: str | Units | None = None,
    clock_times: bool = False,
) -> Figure:
    """Draw the speed of all lanes along a corridor, one panel for each run, on the same axes and colour scale.

    Args:
        records: Runs of one road. A mapping gives each panel its title, which is otherwise the policy's name.
        corridor: Its number, as in `summary["road"]["corridors"]`.
        units: `"metric"`, `"us"` or `"si"`. By default, km and m/s.
        clock_times: Whether to show the time of day, for which the runs need the same `start`.

    Returns:
        A matplotlib figure, two journal columns wide. White cells held no vehicle.

    Example:
        ```python
        baseline, metered = (run("corridor", policy, duration=200) for policy in ("none", "fixed"))
        plot_speed_contours([baseline, metered]).savefig("contours.png", dpi=300)
        ```
    """
    if isinstance(records, Mapping):
        titled = list(records.items())
    else:
        records = [records] if isinstance(records, RunRecord) else records
        titled = [(policy_look(record.summary["policy"]).label, record) for record in records]
    if not titled:
        raise InputError("there is no run to draw; give at least one record")
    first = titled[0][1]
    distance, _, speed = choose_units(units, METRIC._replace(speed=SI.speed))
    starts = {record.summary.get("start") for _, record in titled} if clock_times else {0}
    if (start := starts.pop()) is None or starts:
        raise InputError("clock_times needs runs that begin at the same time of day; give them one run.start")
    road, top = find_corridor(first, corridor), first.summary["road"]["free_speed"] / speed.size
    marks = landmarks(first, road)
    colours = LinearSegmentedColormap.from_list("speed", SPEED_COLOURS)
    with figure_style():
        figure = PaperFigure(figsize=(2 * COLUMN_WIDTH, 2.8))
        panels = figure.subplots(1, len(titled), sharex=True, sharey=True, squeeze=False)[0]
        for axes, (title, record) in zip(panels, titled, strict=True):
            field = speed_field(record, corridor) / speed.size
            times = (start + np.arange(field.shape[1] + 1) * PERIOD) / 60
            places = np.arange(len(field) + 1) * SPEED_CELL / distance.size
            axes.pcolormesh(times, places, field.to_numpy(), cmap=colours, vmin=0, vmax=top, rasterized=True)
            for position, _ in marks:
                axes.axhline(position / distance.size, color="#444444", linewidth=0.5, linestyle=":")
            axes.set_title(title, parse_math=False)
            axes.set_xlabel("Time of day" if clock_times else "Time (min)")
            axes.grid(False)
        if clock_times:
            _tick_by_the_clock(panels[0], max(8 // len(titled), 2))
        panels[0].set(ylabel=f"Position ({distance.name})", ylim=(0, road.length / distance.size))
        names = panels[-1].secondary_yaxis("right")
        names.set_yticks(
            [position / distance.size for position, _ in marks], [name for _, name in marks], parse_math=False
        )
        names.spines["right"].set_visible(False)
        figure.colorbar(panels[0].collections[0], ax=list(panels), label=f"Speed ({speed.name})", pad=0.02)
    return figure


def _tick_by_the_clock(axes: Axes, most: int) -> None:
    """Give an x axis in minutes after midnight about so many ticks, at round times."""
    least = np.ptp(axes.get_xlim()) / most
    step = next((step for step in _TICK_STEPS if step >= least), _TICK_STEPS[-1])
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(lambda minutes, _: clock(60 * minutes))
