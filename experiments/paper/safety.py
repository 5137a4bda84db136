"""Experiment 9: time to collision near the short ramp."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ...analysis.measures.safety import KINDS, UNSAFE_TIME
from ...traffic.record import ENCOUNTER_HORIZON
from .claims import Claim, least_of
from .congested import Congested, paired_excess
from .finding import GUIDE, Finding, label_of, panels, style_of

_POLICIES = "alinea", "safe-alinea", "drr"
_BOX = {"least": 0.0, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "most": 1.0}
_PARTS: tuple[str, ...] = "whislo", "q1", "med", "q3", "whishi"  # matplotlib's names for the keys of _BOX


def times_to_collision(runs: Congested) -> Finding:
    pairs, rows = runs.encounters, []
    for kind in KINDS:
        for policy in _POLICIES:
            times = pairs["time_to_collision"][(pairs["kind"] == kind) & (pairs["policy"] == policy)]
            box = times.quantile(list(_BOX.values()))
            rows.append((kind, policy, len(times), (times < UNSAFE_TIME).sum(), *box))
    data = pd.DataFrame(rows, columns=["kind", "policy", "samples", "unsafe_samples", *_BOX])
    alinea, safe, drr = map(runs.of, _POLICIES)
    unsafe = f"time under {UNSAFE_TIME:g} s to collision (pair-seconds a run)"
    worst_by = least_of(paired_excess(alinea, other, "unsafe") for other in (safe, drr))
    best_by = least_of(paired_excess(other, drr, "unsafe") for other in (alinea, safe))
    claims = [
        Claim("ALINEA is the least safe", f"Its {unsafe}, less the next worst", worst_by),
        Claim("Safe-ALINEA keeps some unsafe values", f"Its {unsafe}", runs.mean("safe-alinea", "unsafe")),
        Claim("DRR is the safest", f"The next best {unsafe}, less DRR's", best_by),
    ]
    caption = (
        f"Congested start, pairs near ramp 2, sampled every second, all seeds together. Values over "
        f"{ENCOUNTER_HORIZON:g} s are dropped. Boxes are quartiles, whiskers the whole range, and the figures "
        f"above them the share of values under the line at {UNSAFE_TIME:g} s."
    )
    return Finding(9, "time-to-collision", "Time to collision", caption, data, _draw_boxes, claims)


def _draw_boxes(figure: Figure, data: pd.DataFrame) -> None:
    both = panels(figure, 1, 2.6, ncols=2, sharey=True)
    for axes, (kind, rows) in zip(both, data.groupby("kind", sort=False), strict=True):
        for place, row in enumerate(rows.to_dict("records")):
            if not row["samples"]:
                continue
            box = {part: row[name] for part, name in zip(_PARTS, _BOX, strict=True)}
            colour = style_of(row["policy"])["color"]
            looks: dict[str, Any] = {
                "boxprops": {"fc": (colour, 0.35), "ec": colour},
                "medianprops": {"color": colour, "lw": 1.5},
            }
            axes.bxp([box], [place], widths=0.55, showfliers=False, patch_artist=True, **looks)
            share = f"{100 * row['unsafe_samples'] / row['samples']:.1f} %"
            axes.text(place, ENCOUNTER_HORIZON + 0.7, share, ha="center", fontsize=7)
        axes.axhline(UNSAFE_TIME, **GUIDE)
        axes.set_xticks(range(len(rows)), [label_of(name).replace("-", "-\n") for name in rows["policy"]])
        axes.set(title=f"{str(kind).capitalize()} pairs", xlim=(-0.5, len(rows) - 0.5))
        axes.xaxis.grid(False)
    both[0].set(ylabel="Time to collision (s)", ylim=(0, ENCOUNTER_HORIZON + 2.5))
