import re

import numpy as np
import pytest
import sumolib

from rampmeter.networks.attached import find_ramps, read_network
from rampmeter.networks.freeway.network import exit_edge, network_xml, origin_edge
from rampmeter.traffic.errors import InputError
from rampmeter.traffic.freeway.layout import lay_out
from rampmeter.traffic.freeway.road import FreewayOffRamp, FreewayOnRamp, Width


def freeway(on, off=(), widths=(), length=5000, lanes=3):
    on = [it if isinstance(it, FreewayOnRamp) else FreewayOnRamp(it) for it in on]
    off = [it if isinstance(it, FreewayOffRamp) else FreewayOffRamp(it) for it in off]
    return lay_out(length, lanes, 29.0, on, off, [Width(*it) for it in widths])


def written(road, folder):
    (folder / "road.net.xml").write_bytes(network_xml(road))
    return folder / "road.net.xml"


def lanes_along(road):
    return [(segment.start, len(segment.tracks)) for segment in road.segments]


def test_ramps_have_lanes_of_their_own_beside_the_freeway():
    road = freeway([FreewayOnRamp(1000, acceleration_lane=300)], [FreewayOffRamp(3000, deceleration_lane=200)])
    assert lanes_along(road) == [(0, 3), (1000, 4), (1300, 3), (2800, 4), (3000, 3)]


def test_second_lane_of_a_ramp_is_half_as_long():
    road = freeway([FreewayOnRamp(1000, lanes=2)], [FreewayOffRamp(3000, lanes=2)])
    assert lanes_along(road) == [(0, 3), (1000, 5), (1125, 4), (1250, 3), (2850, 4), (2925, 5), (3000, 3)]


def test_lanes_that_meet_make_a_weaving_section(tmp_path):
    road = freeway([1000], [1400])
    assert road.weaves == ((1, 1),)
    lane = sumolib.net.readNet(str(written(road, tmp_path))).getLane("on1_0").getOutgoing()[0].getToLane()
    assert lane.getLength() == 400
    assert [link.getTo().getID() for link in lane.getOutgoing()] == ["off1"]


@pytest.mark.parametrize(
    ("width", "edge", "targets"),
    [
        ((2000, 2), "main.1250", [["main.2000_0"], ["main.2000_1"], []]),  # at the median
        ((3000, 2), "main.1250", [["off1_0"], ["main.3000_0"], ["main.3000_1"]]),  # the kerb lane only exits
        ((1000, 4), "main.0", [["main.1000_1"], ["main.1000_2"], ["main.1000_3"]]),  # the ramp brings a lane
    ],
)
def test_a_lane_comes_or_goes_with_a_ramp_and_otherwise_at_the_median(tmp_path, width, edge, targets):
    network = sumolib.net.readNet(str(written(freeway([1000], [3000], [width]), tmp_path)))
    lanes = network.getEdge(edge).getLanes()
    assert [[link.getToLane().getID() for link in lane.getOutgoing()] for lane in lanes] == targets


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"on": []}, "road.on_ramps is empty"),
        ({"on": [6000]}, "on_ramps entry 1 is at 6000 m, off the road; use a position between 0 and"),
        ({"on": [2000, 1000]}, "on_ramps entry 2 is at 1000 m, not past .* list them in driving order"),
        ({"on": [50]}, r"entry 1 \(at 50 m\) .* after the entry; move it to 100 m"),
        ({"on": [900], "off": [200]}, "move it to 250 m or beyond, or set its deceleration_lane to at most 100"),
        ({"on": [4800]}, "make road.length at least 5150, or set its acceleration_lane to at most 100"),
        (
            {"on": [FreewayOnRamp(900, name="Elm"), 1100]},
            r"\(Elm, at 900 m\) runs into .* 270 m apart, .* at most 180",
        ),
        ({"on": [900], "off": [2000, 2100]}, r"off_ramps entry 2 .* runs into .* deceleration_lane to at most 80"),
        ({"on": [1010], "off": [1000]}, "runs into .* at least 20 m apart$"),
        ({"on": [900], "off": [900]}, "runs into|too near"),
        ({"on": [900], "off": [950]}, "too near .* to weave; put them at least 100 m apart"),
        ({"on": [FreewayOnRamp(900, acceleration_lane=600)], "off": [1300]}, "runs past .* use at most 400"),
        (
            {"on": [FreewayOnRamp(900, name="A"), FreewayOnRamp(2000, name="A")]},
            "entries 1 and 2 are both named 'A'",
        ),
        ({"on": [900], "widths": [(2000, 3)]}, "sections entry 1 has 3 lanes, as the road before it has"),
        ({"on": [900], "widths": [(1160, 2)]}, "other lanes begin or end at 1150 m; keep the two 20 m apart"),
        ({"on": [900], "widths": [(4990, 2)]}, "keep it 100 m from both ends"),
        ({"on": range(300, 99000, 300), "length": 100_000}, "329 on-ramps and off-ramps, and the limit is 300"),
    ],
)
def test_impossible_geometry_is_told_its_place_and_cure(given, message):
    with pytest.raises(InputError, match=message):
        freeway(**given)


def random_freeway(random):
    places = (150 + random.choice([20, 100, 130, 270, 420, 900], 7).cumsum()).tolist()
    on, off, widths = [], [], []
    for position in places:
        lanes, size = int(random.integers(1, 3)), random.choice([None, None, 50, 111.11, 400])
        if is_on := random.random() < 0.6:
            on.append(FreewayOnRamp(position, int(random.integers(4, 200)), lanes, size))
        else:
            off.append(FreewayOffRamp(position, lanes, size))
        if random.random() < 0.25:
            before = widths[-1][1] if widths else 2
            widths.append((position + random.choice([0, 0, 60]), max(before + (1 if is_on else -1), 1)))
    return freeway(on, off, widths, places[-1] + 600, lanes=2)


def test_any_geometry_is_refused_or_is_found_again_in_its_network(tmp_path):
    random, built = np.random.default_rng(13), 0
    while built < 12:
        try:
            road = random_freeway(random)
        except InputError as error:
            assert re.match(r"road\.\w+ .*; \w", str(error))
            continue
        built += 1
        found = find_ramps(read_network(path := written(road, tmp_path)))
        assert [(it.position, it.storage, len(it.lanes), it.meter_to_merge) for it in found] == [
            (pytest.approx(it.position), it.storage, it.lanes, it.length) for it in road.on_ramps
        ]
        assert all(ramp.signal and not ramp.doubt for ramp in found)
        network = sumolib.net.readNet(str(path))
        for number, start in enumerate(road.origins):
            for exit, end in enumerate(road.exits, 1):
                ends = network.getEdge(origin_edge(road, number)), network.getEdge(exit_edge(road, exit))
                assert (network.getShortestPath(*ends)[0] is not None) == (start < end)
