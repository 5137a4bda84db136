"""Keep routes, detectors and stops true when a new meter cuts an edge in two."""

from collections.abc import Sequence

from lxml import etree

from ...traffic.errors import InputError
from ..markup import Element
from .network import Network

_AREA_DETECTORS = ("laneAreaDetector", "e2Detector")


class Relocation:
    """Rewrites routes, detectors, stops and the like for a network whose ramps were cut at new meters."""

    def __init__(self, old: Network, new: Network, cuts: dict[str, str]) -> None:
        self._old, self._new, self._cuts = old, new, cuts
        self._lane_cuts = {
            lane.id: f"{cuts[lane.edge.id]}_{lane.index}" for lane in old.lanes.values() if lane.edge.id in cuts
        }

    def apply(self, top: Element) -> bool:
        """Change the tree of a route or additional file in place, and say whether anything changed."""
        changed = False
        for element in list(top.iter(etree.Element)):
            before = dict(element.items())
            self._shift_route_indices(element, top)
            self._move_positions(element)
            for attribute, cuts in (("edges", self._cuts), ("lanes", self._lane_cuts)):
                names = element.get(attribute, "").split()
                if not cuts.keys().isdisjoint(names) and element.tag not in _AREA_DETECTORS:
                    element.set(attribute, " ".join(_with_cuts(names, cuts)))
            if element.tag in ("trip", "flow") and element.get("to") in self._cuts:
                self._move_arrival(element)
            if element.tag == "edgeRelation" and element.get("from") in self._cuts:
                element.set("from", self._cuts[element.get("from", "")])
            changed |= dict(element.items()) != before
        return changed

    def _shift_route_indices(self, vehicle: Element, top: Element) -> None:
        """departEdge and arrivalEdge count edges along the route, which is now longer."""
        for attribute in ("departEdge", "arrivalEdge"):
            if not (index := vehicle.get(attribute, "")).isdigit():
                continue
            name = vehicle.get("route")
            routes = (route for route in top.iter("route") if route.get("id") == name)
            route = vehicle.find("route") if name is None else next(routes, None)
            if route is None:
                raise InputError(
                    f"{vehicle.get('id')}: {attribute} counts along the route {name}, which a new meter may "
                    "lengthen; define that route in the same file, or add the meter in netedit"
                )
            edges = [edge for edge in route.get("edges", "").split() if edge not in self._cuts.values()]
            passed = edges[: int(index) + (attribute == "arrivalEdge")]
            vehicle.set(attribute, str(int(index) + sum(edge in self._cuts for edge in passed)))

    def _move_arrival(self, trip: Element) -> None:
        lane = self._old.edges[trip.get("to", "")].lanes[0].id
        given = _number(trip.get("arrivalPos"))
        lane, position = self._place(lane, self._old.lanes[lane].length if given is None else given)
        trip.set("to", self._new.lanes[lane].edge.id)
        if given is not None:
            trip.set("arrivalPos", f"{position:.2f}")

    def _move_positions(self, element: Element) -> None:
        """Keep a detector or a stop at its place on the road."""
        key = "lane" if "lane" in element.attrib else "edge"
        lane = element.get(key, "")
        if key == "edge":
            lane = self._old.edges[lane].lanes[0].id if lane in self._old.edges else ""
        is_area = element.tag in _AREA_DETECTORS
        if is_area and element.get("lanes", "").strip():
            self._move_area(element, element.get("lanes", "").split())
            return
        if not self._has_changed(lane):
            return
        if is_area:
            self._move_area(element, [lane])
            return
        given = {name: _number(element.get(name)) for name in ("startPos", "pos", "position", "endPos")}
        places = {name: self._place(lane, value) for name, value in given.items() if value is not None}
        if not places:
            return
        last = [*places.values()][-1][0]
        element.set(key, last if key == "lane" else self._new.lanes[last].edge.id)
        for name, (on, position) in places.items():
            element.set(name, f"{position if on == last else 0:.2f}")

    def _move_area(self, detector: Element, lanes: list[str]) -> None:
        if not any(map(self._has_changed, lanes)) or not all(lane in self._old.lanes for lane in lanes):
            return
        start, end, length = (_number(detector.get(name)) for name in ("pos", "endPos", "length"))
        whole = self._old.lanes[lanes[-1]].length
        if length is not None and "lane" in detector.attrib:
            if start is None:
                start = (whole if end is None else end % whole if end < 0 else end) - length
            else:
                end = (start + whole if start < 0 else start) + length
            if (start < 0 and "pos" not in detector.attrib) or (end or 0) > whole:
                # It runs on over other lanes, which SUMO finds from the one end that is given.
                anchor = "pos" if "pos" in detector.attrib else "endPos"
                given = _number(detector.get(anchor))
                lane, position = self._place(lanes[0], whole if given is None else given)
                detector.attrib.update({"lane": lane, anchor: f"{position:.2f}"})
                return
        first, start = self._place(lanes[0], start or 0.0)
        last, end = self._place(lanes[-1], whole if end is None else end)
        lanes = _with_cuts(lanes, self._lane_cuts)
        lanes = lanes[lanes.index(first) : lanes.index(last) + 1]
        for name in ("lane", "lanes", "length"):
            detector.attrib.pop(name, "")
        detector.set("lane" if len(lanes) == 1 else "lanes", " ".join(lanes))
        detector.attrib.update({"pos": f"{start:.2f}", "endPos": f"{end:.2f}"})

    def _has_changed(self, lane: str) -> bool:
        """netconvert may also trim lanes that were not cut, if another version of it built the network."""
        old, new = self._old.lanes.get(lane), self._new.lanes.get(lane)
        return bool(old and new and (lane in self._lane_cuts or new.length < old.length))

    def _place(self, lane: str, position: float) -> tuple[str, float]:
        whole, kept = self._old.lanes[lane].length, self._new.lanes[lane].length
        if position < 0:
            position += whole
        if position <= kept or lane not in self._lane_cuts:
            return lane, min(position, kept)
        after = self._new.lanes[self._lane_cuts[lane]]
        return after.id, min(max(after.length - (whole - position), 0.0), after.length)


def _with_cuts(names: Sequence[str], cuts: dict[str, str]) -> list[str]:
    return [part for name in names for part in ((name, cuts[name]) if name in cuts else (name,))]


def _number(text: str | None) -> float | None:
    """None for a word such as "random", and for what SUMO will itself refuse."""
    try:
        return float(text or "")
    except ValueError:
        return None
