"""What an experiment gives: a table, the figure that is drawn from that table alone, and claims."""

from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.statistics.comparison import mean_interval
from ...analysis.style import COLUMN_WIDTH, figure_style, policy_style
from ..storage.write import draft_of, write_whole
from .claims import Claim
from .sizes import COARSE

TUNED = "safe-alinea-tuned"
GUIDE: dict[str, Any] = {"color": "#555555", "linewidth": 0.8, "linestyle": "-"}  # a bound, or capacity


class Finding(NamedTuple):
    experiment: int
    name: str
    title: str
    caption: str
    data: pd.DataFrame
    draw: Callable[[Figure, pd.DataFrame], None]
    claims: Sequence[Claim]

    @property
    def stem(self) -> str:
        return f"{self.experiment:02}-{self.name}"

    def save(self, folder: Path, is_coarse: bool) -> None:
        write_table(self.data, folder / f"{self.stem}.csv", is_coarse)
        with figure_style():
            figure = Figure()
            self.draw(figure, self.data)
            if is_coarse:
                figure.suptitle(COARSE, color="#b3400a", fontsize=7)
            for kind, metadata in ("pdf", {"Title": self.title, "CreationDate": None}), ("png", None):
                path, image = folder / f"{self.stem}.{kind}", BytesIO()
                figure.savefig(image, format=kind, metadata=metadata)
                draft_of(path).write_bytes(image.getvalue())
                draft_of(path).replace(path)


def write_table(table: pd.DataFrame, path: Path, is_coarse: bool) -> None:
    marked = table.assign(note=COARSE) if is_coarse else table
    write_whole(path, marked.to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def over_seeds(runs: pd.DataFrame, by: list[str], measures: Sequence[str]) -> pd.DataFrame:
    """For each group, each measure's mean with the `_low` and `_high` ends of its interval.

    A measure that some seed lacks has no mean, since the seed that is missing may well be the worst.
    """
    rows = [
        (*key, *(end for name in measures for end in mean_interval(whole(group[name]))[:3]))
        for key, group in runs.groupby(by, sort=False)
    ]
    return pd.DataFrame(rows, columns=[*by, *(name + end for name in measures for end in ("", "_low", "_high"))])


def whole(values: Any) -> Any:
    """All of the values, or none."""
    return values[:0] if values.isna().any() else values


def panels(figure: Figure, rows: int, height: float, **options: Any) -> list[Axes]:
    """Axes above one another, in a figure one column wide and `height` inches high."""
    figure.set_size_inches(COLUMN_WIDTH, height)
    return list(figure.subplots(rows, squeeze=False, **options).flat)


def legend_below(figure: Figure, columns: int) -> None:
    entries = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, columnspacing=1)


def style_of(policy: str, **changes: Any) -> dict[str, Any]:
    if policy == TUNED:
        return style_of("safe-alinea", label="Safe-ALINEA, tuned", linestyle="--", mfc="white") | changes
    return policy_style(policy) | changes


def label_of(policy: str) -> str:
    return style_of(policy)["label"]


def error_bars(axes: Axes, x: Any, rows: pd.DataFrame, measure: str, **style: Any) -> None:
    """Of a table from `over_seeds`."""
    axes.errorbar(x, rows[measure], rows[f"{measure}_high"] - rows[measure], capsize=2, elinewidth=0.8, **style)
