"""From a scenario's [demand] section to arrival rates."""

from pathlib import Path

import numpy as np

from ...fielddata.counts import Counts, read_counts
from ...fielddata.tables.keys import FILE_KEYS, CountsSection
from ...traffic.errors import InputError
from ...traffic.one_lane.demand import Demand, routing_matrix
from ...traffic.one_lane.road import Road
from .schema import DemandSection


def read_demand(section: DemandSection, road: Road, folder: Path) -> tuple[Demand, Counts | None]:
    """The demand, and the counts behind it if it comes from a file."""
    given = [key for key in ("rate", "flow", "file") if getattr(section, key) is not None]
    if len(given) != 1:
        raise InputError(f"demand has {' and '.join(given) or 'no amount'}; give one of rate, flow and file")
    routing = routing_matrix(road, section.routing)
    if section.file is not None:
        counts = _ramp_counts(section, road, folder)
        rates = np.vstack([counts.flows / road.capacity, np.zeros(len(road.on_ramps))])  # nobody comes afterwards
        return Demand(counts.interval * np.arange(len(rates), dtype=float), rates, routing), counts
    refuse_file_keys(section)
    return Demand(np.zeros(1), _constant_rates(section, road, given[0])[np.newaxis], routing), None


def refuse_file_keys(section: CountsSection) -> None:
    """For a section that names no file."""
    if stray := sorted(FILE_KEYS & section.model_dump(by_alias=True, exclude_none=True).keys()):
        raise InputError(
            f"demand.{stray[0]} describes a file, but demand has none; remove it, or give demand.file"
        )


def _ramp_counts(section: DemandSection, road: Road, folder: Path) -> Counts:
    ramps = len(road.on_ramps)
    wanted = f"{ramps}, one for each on-ramp{'' if road.is_ring else ', the entry first'}"
    if section.columns is not None and len(section.columns) != ramps:
        raise InputError(f"demand.columns has {len(section.columns)} names; give {wanted}")
    counts = read_counts(section, folder)
    if len(counts.names) != ramps:
        raise InputError(
            f"{counts.path}: it has {len(counts.names)} columns beside the time "
            f"({', '.join(map(repr, counts.names))[:300]}); give {wanted}, or pick them with demand.columns"
        )
    counts.check_at_most(road.capacity)
    return counts


def _constant_rates(section: DemandSection, road: Road, key: str) -> np.ndarray:
    values, ramps = getattr(section, key), len(road.on_ramps)
    if isinstance(values, list) and len(values) != ramps:
        entry = "" if road.is_ring else ", the entry first"
        raise InputError(
            f"demand.{key} has {len(values)} values; give one, or {ramps}: one for each on-ramp{entry}"
        )
    rates = np.full(ramps, values, dtype=float) / (road.capacity if key == "flow" else 1)
    if rates.max() > 1:
        raise InputError(f"demand.flow is more than a ramp can take; use at most {int(road.capacity)} veh/h")
    return rates
