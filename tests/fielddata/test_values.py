"""Units, gaps, and the account of how a file was read."""

import pytest

from rampmeter.traffic.errors import InputError


def quarters(name="veh/h", values=(100, 150, 200, 120)):
    return f"time,{name}\n" + "".join(f"07:{15 * n:02},{it}\n" for n, it in enumerate(values) if it is not None)


@pytest.mark.parametrize(
    ("content", "flow"),
    [
        *(
            (quarters(name), 400)
            for name in ("Volume (15 min)", "15-min count", "veh/900s", "Kfz/15min", "q_15min")
        ),
        *(
            (quarters(name), 100)
            for name in ("Kfz/h", "flow_vph", "flow_veh_h", "vehicles per hour", "Hourly flow")
        ),
        (quarters("15-min flow rate (veh/h)"), 100),
        (quarters("veh/min"), 6000),
        (quarters("ramp\n,veh/15 min"), 400),
        ("Vehicles per 15 minutes\n" + quarters("ramp"), 400),
        ("Unit: veh/h\n" + quarters("ramp"), 100),
        ("time,ramp\n07:00,100\n08:00,150\n", 100),
    ],
)
def test_a_unit_that_the_file_settles_needs_no_key(read, content, flow):
    counts = read(content)
    assert (counts.flows[0, 0], counts.warnings) == (flow, ())


@pytest.mark.parametrize(
    ("name", "flow"), [("ramp", 100), ("Volume", 100), ("I-5 S", 100), ("15-min rate", 100), ("Count", 400)]
)
def test_any_other_unit_is_warned_of_until_it_is_stated(read, name, flow):
    counts = read(quarters(name))
    assert counts.flows[0, 0] == flow
    assert "demand.unit" in counts.warnings[0]
    assert read(quarters(name), **counts.settled).warnings == ()


def test_a_stated_unit_wins_over_the_header_with_a_warning(read):
    counts = read(quarters("Volume (15 min)"), unit="veh/h")
    assert counts.flows[0, 0] == 100
    assert "by the header it holds counts" in counts.warnings[0]


def test_each_column_has_its_own_unit(read):
    counts = read("time,a (veh/h),b (veh/5 min)\n07:00,10,10\n07:05,0,0\n")
    assert (counts.flows[0].tolist(), counts.settled) == ([10, 120], {})


@pytest.mark.parametrize("mark", [-1, "", "NaN", "#N/A", "-", 9999, None])
def test_a_gap_is_filled_only_on_request_and_never_in_silence(read, mark):
    content = quarters(values=(100, 150, mark, 120))
    with pytest.raises(
        InputError, match=r"row 4.* gap of 15 min, from 07:30 to 07:45.*fill_gaps = 900"
    ) as refusal:
        read(content, missing=9999, fill_gaps=899)
    assert " 0 " not in str(refusal.value)
    counts = read(content, missing=9999, fill_gaps=900)
    assert counts.flows[:, 0].tolist() == [100, 150, 135, 120]
    assert "filled 1 of 4 intervals of column 'veh/h'" in counts.notes[-1]


def test_a_detector_that_stops_early_leaves_a_gap(read):
    content = "time,site,vph\n07:00,a,1\n07:00,b,2\n07:05,a,3\n07:05,b,4\n07:10,a,5\n"
    with pytest.raises(InputError, match="from 07:10 to 07:15 in column 'vph' of detector 'b'"):
        read(content, columns=["a", "b"])
    assert read(content, columns=["a", "b"], fill_gaps=300).flows[-1].tolist() == [5, 4]


def test_a_column_without_any_value_cannot_be_filled(read):
    with pytest.raises(InputError, match="no value in the window"):
        read(quarters(values=(-1, -1)), fill_gaps=3600)


def test_the_notes_give_the_period_the_interval_the_unit_and_the_peak(read):
    assert read(quarters("ramp").replace("07:", "2025-03-14 07:"), unit="count", start="07:15").notes == (
        "counts.csv: read 2025-03-14 07:15 to 08:00, 3 intervals of 15 min, "
        "as counts of vehicles in each interval (by demand.unit)",
        "counts.csv: peak in veh/h: 800 at 07:30 (ramp)",
    )
