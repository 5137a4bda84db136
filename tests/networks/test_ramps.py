"""Which roads are on-ramps, where each is metered, and what is doubtful."""

import re

import pytest
from random_freeways import Drawing
from small_networks import build, connect, freeway, write_config

from rampmeter.experiments import inspect_network
from rampmeter.networks.attached.ramps import find_ramps
from rampmeter.traffic.errors import InputError


def sketch(folder, places, roads, connections="", options=()):
    """Nodes have names of one letter, and an edge is named after its two. A road is lanes, speed, attributes."""
    nodes = "".join(f'<node id="{n}" x="{x}" y="{y}" {" ".join(more)}/>' for n, (x, y, *more) in places.items())
    edges = "".join(
        f'<edge id="{name}" from="{name[0]}" to="{name[1]}" numLanes="{lanes}" speed="{speed}" {" ".join(more)}/>'
        for name, (lanes, speed, *more) in roads.items()
    )
    return build(folder, nodes, edges, connections, options)


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text())
    assert count
    path.write_text(text)
    return path


def with_demand(network, demand):
    (network.parent / "demand.xml").write_text(f"<routes>{demand}</routes>")
    return write_config(network.parent, '<route-files value="demand.xml"/>')


def listed(source, *picked):
    return {ramp.edge: ramp for ramp in inspect_network(source, picked).ramps}


@pytest.mark.parametrize("seed", range(4))
def test_random_ramps_are_found_in_order_and_measured_however_their_edges_are_cut(tmp_path, seed):
    drawing = Drawing(seed)
    found = inspect_network(drawing.build(tmp_path, 25))
    ramps = {ramp.edge: ramp for ramp in found.ramps}
    assert ramps.keys() == {truth.edges[-1] for truths in drawing.freeways for truth in truths}
    for truths in drawing.freeways:
        own = [ramps[truth.edges[-1]] for truth in truths]
        assert [ramp.downstream for ramp in own] == [*(ramp.number for ramp in own[1:]), None]
        for ramp, truth in zip(own, truths, strict=True):
            assert list(ramp.edges) == truth.edges
            assert 0 < ramp.meter_position < found.network.edges[ramp.meter_edge].length
            if length := sum(found.network.edges[edge].length for edge in truth.own_lanes):
                assert ramp.gains_lane == (length > 700)
                assert ramp.acceleration_length == pytest.approx(min(length, 700), abs=1)
            assert ramp.road is own[0].road
            assert {truth.mainline} <= {part.edge for part in ramp.road if part.start < ramp.position}
            assert not {lane for part in ramp.road for lane in part.through} & set(truth.exit_lanes)
        assert sum(part.exit for part in own[0].road) == sum(bool(truth.exit_lanes) for truth in truths)
        for name in (*truths[0].edges, truths[0].mainline):
            (named,) = find_ramps(found.network, [name])
            assert name in named.edges
            assert named.doubt or name != truths[0].mainline


def test_links_flagged_as_u_turns_count_if_their_lanes_run_straight(tmp_path):
    network = edit(freeway(tmp_path), r'(from="[ar]" to="b".*) dir="\w"', r'\1 dir="t"')
    assert listed(network).keys() == listed(network, "r").keys() == {"r"}


def test_stray_point_in_the_lanes_themselves_hides_no_ramp(tmp_path):
    network = edit(freeway(tmp_path), r'(<lane id="b_\d".* shape="[\d.]+,([-\d.]+)) ', r"\1 400,\2 ")
    assert listed(edit(network, r'(from="[ar]" to="b".*) dir="\w"', r'\1 dir="t"')).keys() == {"r"}


def test_ring_of_two_edges_is_one_corridor(tmp_path):
    places = {"A": (0, 0), "B": (0, 600), "S": (-300, -80), "X": (-300, 700)}
    roads = {
        "AB": (2, 30, 'shape="0,0 300,0 500,300 300,600 0,600"'),
        "BA": (2, 30, 'shape="0,600 -300,600 -500,300 -300,0 0,0"'),
        "SA": (1, 20),
        "BX": (1, 20),
    }
    (ramp,) = listed(sketch(tmp_path, places, roads)).values()
    assert (ramp.edge, ramp.road_is_ring, ramp.downstream) == ("SA", True, None)
    assert [(part.edge, part.exit, len(part.inner)) for part in ramp.road] == [("AB", True, 2), ("BA", False, 2)]


def test_acceleration_lane_into_which_the_mainline_fans_out_is_still_one(tmp_path):
    places = {"A": (0, 0), "B": (600, 0), "C": (800, 0), "D": (1200, 0), "S": (250, -100)}
    roads = {"AB": (2, 30), "BC": (3, 30), "CD": (2, 30), "SB": (1, 20)}
    links = connect("AB", "BC", (0, 0), (0, 1), (1, 2)) + connect("SB", "BC", (0, 0))
    ramp = listed(sketch(tmp_path, places, roads, links + connect("BC", "CD", (1, 0), (2, 1))))["SB"]
    assert ramp.acceleration_length == pytest.approx(200, abs=20)
    assert ramp.road[1].through == ("BC_1", "BC_2")
    assert "BC_1" in [part.lane for part in ramp.mainline]


def test_ramp_onto_a_freeway_that_soon_joins_another_is_kept_and_the_connector_is_doubtful(tmp_path):
    places = {"A": (0, 0), "M": (1500, 0), "Z": (2500, 0), "B": (300, -500), "N": (900, -250), "S": (750, -450)}
    roads = {"AM": (3, 33), "MZ": (5, 33), "BN": (2, 30), "NM": (2, 30), "SN": (1, 20)}
    network = sketch(tmp_path, places, roads)
    ramps = listed(network)
    assert {edge: bool(ramp.doubt) for edge, ramp in ramps.items()} == {"NM": True, "SN": False}
    assert [part.edge for part in ramps["SN"].road] == ["BN", "NM"]
    assert "SN_0" not in [lane.lane for lane in ramps["NM"].queue]
    assert listed(network, "SN").keys() == {"SN"}
    assert [ramp["doubtful"] for ramp in inspect_network(network, ["NM"]).summary()["on_ramps"]] == [True]


@pytest.mark.parametrize("feeder", [300, 1300])
def test_streets_that_join_only_to_feed_two_ramps_have_no_ramp(tmp_path, feeder):
    places = {"A": (0, 0), "M": (800, 0), "Z": (1500, 0), "a": (1500, -300), "m": (800, -300), "z": (0, -300)}
    places |= {"K": (500, -150), "J": (500 - feeder, -150), "P": (400 - feeder, -120), "Q": (400 - feeder, -180)}
    roads = dict.fromkeys(("AM", "MZ", "zm", "ma"), (2, 33)) | dict.fromkeys(("KM", "Km", "PJ", "QJ"), (1, 22))
    network = sketch(tmp_path, places, roads | {"JK": (2, 22)})
    assert listed(network).keys() == {"KM", "Km"}
    assert listed(network, "QJ").keys() == {"QJ"}
    with pytest.raises(InputError, match=r"--ramp JK: .* forks into K[Mm] and K[Mm] .* past the fork"):
        listed(network, "JK")


@pytest.mark.parametrize(
    ("demand", "lanes"),
    [
        ('<vType id="t" vClass="custom1"/><trip id="1" depart="0" from="r" to="c"/>', 1),
        ('<vType id="t" vClass="custom1"/><trip id="1" type="t" depart="0" from="r" to="c"/>', 2),
        ('<vType id="DEFAULT_VEHTYPE" vClass="custom1"/><trip id="1" depart="0" from="r" to="c"/>', 2),
        ('<vType id="t" vClass="public_transport"/><vTypeDistribution id="m" vTypes="t"/><flow type="m"/>', 2),
        (
            '<vTypeDistribution id="m"><vType id="t" vClass="bus" probability="0.0"/><vType id="u"/>'
            '</vTypeDistribution><flow type="m"/>',
            1,
        ),
    ],
)
def test_lane_counts_if_a_class_that_drives_may_use_it(tmp_path, demand, lanes):
    network = edit(freeway(tmp_path, ramp_lanes=2), '<lane id="r_0"', r'\g<0> allow="custom1 bus"')
    ramp = listed(with_demand(network, demand))["r"]
    assert (len(ramp.lanes), ramp.storage_length) == (lanes, lanes * 350)


def test_lanes_of_one_ramp_may_share_a_link_but_a_lane_without_one_is_a_bypass(tmp_path):
    network = freeway(tmp_path, ramp_lanes=2, middle="traffic_light")
    ramp = listed(edit(network, 'linkIndex="1"', 'linkIndex="0"'))["r"]
    assert (ramp.signal.id, [lane.links for lane in ramp.lanes], ramp.storage) == ("M", [(0,), (0,)], 80)
    ramp = listed(edit(network, r'(fromLane="1".*) tl="M" linkIndex="0"', r"\1"))["r"]
    assert ([lane.lane for lane in (*ramp.lanes, *ramp.queue)], ramp.storage) == (["q_0", "q_0"], 40)
    ramp = listed(edit(network, ' tl="M" linkIndex="0"', ""))["r"]
    assert (ramp.signal, ramp.signals, len(ramp.lanes)) == (None, (), 2)


def test_bypass_on_an_edge_of_its_own_leaves_the_ramp_its_signal(tmp_path):
    places = {"A": (0, 0), "B": (900, 0), "C": (1500, 0), "S": (200, -210), "F": (400, -150), "J": (800, -30)}
    roads = dict.fromkeys(("SF", "FM", "MJ", "JB"), (1, 20)) | {"AB": (2, 30), "BC": (2, 30)}
    roads["FJ"] = (1, 20, 'shape="400,-150 600,-130 800,-30"')
    (ramp,) = listed(sketch(tmp_path, places | {"M": (700, -60, 'type="traffic_light"')}, roads)).values()
    assert (ramp.edge, ramp.signal.id, [lane.lane for lane in ramp.queue]) == ("JB", "M", ["FM_0"])


def test_signal_of_two_ramps_is_their_own_only_while_both_are_metered_by_links_of_their_own(tmp_path):
    light = 'type="traffic_light" tl="T"'
    places = {"A": (0, 0), "B": (600, 0), "C": (1600, 0), "D": (2200, 0)}
    places |= {"P": (200, -120), "Q": (500, -30, light), "R": (1200, -120), "S": (1500, -30, light)}
    roads = dict.fromkeys(("AB", "BC", "CD"), (2, 30)) | dict.fromkeys(("PQ", "QB", "RS", "SC"), (1, 20))
    network = sketch(tmp_path, places, roads)
    assert [(ramp.signal.links, ramp.signal.foreign_links) for ramp in listed(network).values()] == [
        ((0,), ()),
        ((1,), ()),
    ]
    alone = listed(network, "QB")["QB"]
    assert (alone.signal, alone.signals[0].foreign_links, alone.meter_edge) == (None, (1,), "PQ")
    shared = listed(edit(network, 'linkIndex="1"', 'linkIndex="0"'))
    assert [ramp.signal for ramp in shared.values()] == [None, None]


@pytest.mark.parametrize(
    ("on_edge", "on_lane", "line", "set_back"),
    [
        ('<stopOffset value="30"/>', "", 270, 0),
        ('<stopOffset value="30"/>', '<stopOffset vClasses="all" value="8"/>', 292, 0),
        ('<stopOffset vClasses="bus" value="30"/>', "", 300, 0),
        ('<stopOffset exceptions="truck" value="30"/>', "", 300, 30),
    ],
)
def test_stop_line_is_where_the_demand_stops(tmp_path, on_edge, on_lane, line, set_back):
    network = freeway(tmp_path, middle="traffic_light")
    edit(network, r'(<lane id="q_0".*)/>', rf"{on_edge}\1>{on_lane}</lane>")
    ramp = listed(with_demand(network, '<vType id="t" vClass="truck"/><flow type="t"/><flow/>'))["r"]
    assert (ramp.lanes[0].stop_line, ramp.lanes[0].set_back, ramp.storage_length) == (line, set_back, line)


def test_held_line_lies_beyond_braking_distance_of_the_last_edge_on_which_vehicles_enter(tmp_path):
    network = freeway(tmp_path, middle="priority", acceleration_lane=False)
    assert listed(with_demand(network, '<flow from="q" to="c"/>'))["r"].meter_edge == "q"
    ramp = listed(with_demand(network, '<flow from="q" to="c"/><vehicle><route edges="r b c"/></vehicle>'))["r"]
    assert ramp.meter_edge == "r"
    assert 5 + 20**2 / (2 * 4.5) < ramp.meter_position <= 95


def with_exit(folder, exit_road, other_road, side=-1, places=(), roads=()):
    """A freeway of 120 km/h with the on-ramp RC. Its exit BQ ends on the road PQ, QT."""
    spots = {"A": (0, 0), "B": (800, 0), "C": (1400, 0), "D": (2200, 0), "R": (1000, 120)}
    spots |= {"P": (600, 200), "Q": (1300, 200), "T": (2200, 200), **dict(places)}
    spots = {name: (x, side * y, *more) for name, (x, y, *more) in spots.items()}
    ways = dict.fromkeys(("AB", "BC", "CD"), (3, 33.3)) | {"RC": (1, 22), "BQ": exit_road}
    ways |= {"PQ": other_road, "QT": other_road, **dict(roads)}
    return sketch(folder, spots, ways, options=["--lefthand"] if side > 0 else [])


@pytest.mark.parametrize(
    ("exit_road", "other_road", "side"),
    [
        ((1, 16.7), (1, 22.2), -1),
        ((1, 16.7), (1, 27.8), 1),
        ((1, 22.2), (2, 22.2), 1),
        ((2, 25), (1, 19.5), -1),  # the exit looks like the mainline there
        ((2, 22.2), (1, 13.9), 1),
    ],
)
def test_exit_onto_a_slower_road_is_no_on_ramp_unless_it_is_named(tmp_path, exit_road, other_road, side):
    network = with_exit(tmp_path, exit_road, other_road, side)
    assert {edge: ramp.doubt for edge, ramp in listed(network).items()} == {"RC": None}
    assert listed(network, "BQ").keys() == {"BQ"}


def test_exit_onto_a_slower_freeway_with_ramps_of_its_own_is_doubtful(tmp_path):
    more = {"places": {"U": (1900, 280), "V": (3000, 200)}, "roads": {"UT": (1, 16), "TV": (2, 25)}}
    ramps = listed(with_exit(tmp_path, (1, 20), (2, 25), **more))
    assert {edge: "exit" in (ramp.doubt or "") for edge, ramp in ramps.items()} == {"RC": 0, "UT": 0, "BQ": 1}


def with_collector(folder, places=(), roads=()):
    """The collector road GH takes the exit BG and the loop SL, LG. It forks into HC, to the freeway, and HX."""
    spots = {"A": (0, 0), "B": (500, 0), "C": (1000, 0), "D": (1500, 0), "G": (700, -40), "H": (900, -40)}
    spots |= {"X": (1100, -200), "S": (400, -250), "L": (650, -70, 'type="traffic_light"'), **dict(places)}
    ways = dict.fromkeys(("AB", "BC", "CD"), (2, 30)) | dict.fromkeys(("BG", "GH", "HC", "HX"), (1, 16))
    return sketch(folder, spots, ways | {"SL": (1, 14), "LG": (1, 14), **dict(roads)})


@pytest.mark.parametrize("picked", [(), ("SL",), ("HC",)])
def test_signal_before_a_collector_road_is_the_meter(tmp_path, picked):
    (ramp,) = listed(with_collector(tmp_path), *picked).values()
    assert (ramp.edges, ramp.signal.id, ramp.storage, ramp.doubt) == (("SL", "LG", "GH", "HC"), "L", 41, None)
    assert [part.edge for part in ramp.road] == ["AB", "BC", "CD"]


@pytest.mark.parametrize(
    ("middle", "named"), [((), "signal L,"), (('type="traffic_light"',), "signal K and L,")], ids=["open", "two"]
)
def test_signal_that_only_part_of_the_ramps_traffic_passes_is_named(tmp_path, middle, named):
    places, roads = {"J": (560, -400), "K": (680, -100, *middle)}, {"JK": (1, 14), "KG": (1, 14)}
    (ramp,) = listed(with_collector(tmp_path, places, roads)).values()
    assert (ramp.edges, ramp.signal) == (("HC",), None)
    assert named in ramp.doubt


def test_signal_far_up_a_long_ramp_is_named_but_that_of_a_crossroads_is_not(tmp_path):
    places = {
        "A": (0, 0),
        "B": (2000, 0),
        "C": (2600, 0),
        "S": (300, -400),
        "L": (700, -300, 'type="traffic_light"'),
    }
    roads = {"AB": (2, 30), "BC": (2, 30), "SL": (1, 14), "LB": (1, 20)}
    assert "signal L," in listed(sketch(tmp_path, places, roads))["LB"].doubt
    crossed = sketch(tmp_path, places | {"N": (700, -600)}, roads | {"NL": (1, 14)})
    assert listed(crossed)["LB"].doubt is None
