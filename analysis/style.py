"""How figures look: one colour for each policy, and a size that suits a journal's column."""

import zlib
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

COLUMN_WIDTH = 3.5  # inches
# Okabe and Ito's colours, without the yellow that fades on white.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# From standing to the free speed. It lightens all the way, so it needs no colour vision.
SPEED_COLOURS = ("#1b0c41", "#781c6d", "#cf4446", "#fb9b06", "#f2e27c")


class Look(NamedTuple):
    """How a policy is drawn. No palette keeps so many colours apart for everyone, so each has its own marker too.

    Attributes:
        label: Its name in a legend.
        colour: As `#rrggbb`.
        line: A line style, as matplotlib spells it.
        marker: A marker, as matplotlib spells it.
    """

    label: str
    colour: str
    line: str
    marker: str


# The policies that the paper compares have Okabe and Ito's colours, and the rest Paul Tol's muted ones.
POLICY_LOOKS = {
    "greedy": Look("Greedy", "#e69f00", "--", "v"),
    "fcq": Look("FCQ", "#332288", ":", "p"),
    "renewal": Look("Renewal", "#009e73", "-.", "s"),
    "drr": Look("DRR", "#0072b2", "-", "o"),
    "disdrr": Look("DisDRR", "#56b4e9", "--", "D"),
    "dsg": Look("DSG", "#cc79a7", ":", "^"),
    "wave": Look("Wave (ours)", "#117733", "-", "h"),
    "alinea": Look("ALINEA", "#000000", "-.", "X"),
    "safe-alinea": Look("Safe-ALINEA", "#d55e00", "-", "P"),
    "none": Look("No metering", "#888888", "-", "x"),
    "as-is": Look("Your own meters", "#661100", "--", "1"),
    "fixed": Look("Fixed rate", "#999933", ":", "+"),
    "pi-alinea": Look("PI-ALINEA", "#882255", "--", "<"),
    "metaline": Look("METALINE", "#44aa99", "-", ">"),
    "hero": Look("HERO", "#aa4499", "-.", "*"),
    "auto": Look("Auto", "#cc6677", "-", "d"),
}

_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (COLUMN_WIDTH, 2.5),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
    "font.size": 8,
    "axes.titlesize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 2.6,  # long enough to show a dash pattern beside a marker
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,  # TrueType: publishers refuse the default, Type 3
    "ps.fonttype": 42,
}


def policy_look(policy: str) -> Look:
    """A policy's label, colour, line and marker, which are the same in every figure.

    Args:
        policy: Its name. A policy of your own gets a look from its name.

    Example:
        ```python
        policy_look("drr").colour  # "#0072b2"
        ```
    """
    if policy in POLICY_LOOKS:
        return POLICY_LOOKS[policy]
    if plain := POLICY_LOOKS.get(policy.removesuffix("-fitted")):  # a benchmark's
        return plain._replace(label=f"{plain.label}, fitted", line=":", marker="8")
    choice = zlib.crc32(policy.encode())
    colours = "#663300", "#117733", "#cc6677", "#6699cc", "#444444"
    return Look(policy, colours[choice % 5], ("-", "--", "-.", ":")[choice % 4], "hd8"[choice % 3])


def policy_style(policy: str) -> dict[str, Any]:
    """A policy's look, as keywords for matplotlib's `plot` and `errorbar`.

    Args:
        policy: Its name.

    Example:
        ```python
        queue_lengths(record).sum(axis=1).plot(markevery=0.15, **policy_style("drr"))
        ```
    """
    look = policy_look(policy)
    return {"label": look.label, "color": look.colour, "linestyle": look.line, "marker": look.marker}


def figure_style() -> AbstractContextManager[None]:
    """Settings for a journal's column: 3.5 inches wide, with 8-point text, and TrueType fonts in a PDF.

    Example:
        ```python
        with figure_style():
            queue_lengths(record).plot().figure.savefig("queues.pdf")
        ```
    """
    from cycler import cycler
    from matplotlib import rc_context

    lines = cycler(color=PALETTE) + cycler(linestyle=["-", "--", "-.", ":", "-", "--", "-."])
    return rc_context({**_SETTINGS, "axes.prop_cycle": lines})
