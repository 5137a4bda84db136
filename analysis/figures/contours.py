"""Speed contours of several runs side by side, for a paper."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ...traffic.errors import InputError
from ...traffic.record import RunRecord
from ..measures.speed_field import CELL, PERIOD, find_corridor, landmarks, speed_field
from ..style import COLUMN_WIDTH, SPEED_COLOURS, figure_style, policy_look
from . import PaperFigure


def plot_speed_contours(
    records: RunRecord | Sequence[RunRecord] | Mapping[str, RunRecord], corridor: int = 1
) -> Figure:
    """Draw the speed of all lanes along a corridor, one panel for each run, on the same axes and colour scale.

    Args:
        records: Runs of one road. A mapping gives each panel its title, which is otherwise the policy's name.
        corridor: Its number, as in `summary["road"]["corridors"]`.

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
    road, top = find_corridor(first, corridor), first.summary["road"]["free_speed"]
    marks = landmarks(first, road)
    colours = LinearSegmentedColormap.from_list("speed", SPEED_COLOURS)
    with figure_style():
        figure = PaperFigure(figsize=(2 * COLUMN_WIDTH, 2.8))
        panels = figure.subplots(1, len(titled), sharex=True, sharey=True, squeeze=False)[0]
        for axes, (title, record) in zip(panels, titled, strict=True):
            field = speed_field(record, corridor)
            times, places = np.arange(field.shape[1] + 1) * PERIOD / 60, np.arange(len(field) + 1) * CELL / 1000
            axes.pcolormesh(times, places, field.to_numpy(), cmap=colours, vmin=0, vmax=top, rasterized=True)
            for position, _ in marks:
                axes.axhline(position / 1000, color="#444444", linewidth=0.5, linestyle=":")
            axes.set_title(title, parse_math=False)
            axes.set_xlabel("Time (min)")
            axes.grid(False)
        panels[0].set(ylabel="Position (km)", ylim=(0, road.length / 1000))
        names = panels[-1].secondary_yaxis("right")
        names.set_yticks([position / 1000 for position, _ in marks], [name for _, name in marks], parse_math=False)
        names.spines["right"].set_visible(False)
        figure.colorbar(panels[0].collections[0], ax=list(panels), label="Speed (m/s)", pad=0.02)
    return figure
