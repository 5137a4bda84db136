"""How sumo-gui opens on a user's network."""

from typing import Any

import numpy as np

from ..sumo.window import VIEW, WINDOW_OPTIONS
from .plan import Plan

_MARGIN = 60.0  # m


def window_options(plan: Plan) -> dict[str, object]:
    """The scenario's own settings come first."""
    return {name: value for name, value in WINDOW_OPTIONS.items() if name not in plan.fitted.config.options}


def show_first_ramp(api: Any, plan: Plan) -> None:
    """With the whole network in view, vehicles and signals are too small to see."""
    if "gui-settings-file" in plan.fitted.config.options:
        return
    lane = plan.fitted.ramps[0].lanes[0]
    points = np.array([api.lane.getShape(name)[-1] for name in (lane.lane, *(it.lane for it in lane.path))])
    api.gui.setBoundary(VIEW, *(points.min(axis=0) - _MARGIN), *(points.max(axis=0) + _MARGIN))
