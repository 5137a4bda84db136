"""Every way to say when a row was counted."""

import datetime as dt
import io

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from rampmeter.traffic.errors import InputError


def table(header, times):
    """The flows are 10, 20, 30 and so on. Bars part the times."""
    return f"{header};q (veh/h)\n" + "".join(f"{time};{10 * n}\n" for n, time in enumerate(times.split("|"), 1))


def each(pattern, times="06:45|07:00|07:15|07:30"):
    return "|".join(pattern.format(time) for time in times.split("|"))


ENDS = "07:00|07:15|07:30|07:45"
OFFSETS = ["Z", "+01", "+0100", " +01:00", "-07:00", "-0700", " -7", "−07:00", " UTC", " GMT+1", " CET", " PDT"]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Time", "0645|0700|0715|0730"),
        ("Time", "645|700|715|730"),
        ("Time", "064500|070000|071500|073000"),
        ("Zeit", "6.45|7.00|7.15|7.30"),
        ("Zeit", "06,45|07,00|07,15|07,30"),
        ("Hour", "6.45|7.00|7.15|7.30"),
        ("Hour", "6.75|7.00|7.25|7.50"),
        ("Zeit", each("{} Uhr", "6.45|7.00|7.15|7.30")),
        ("Heure", "6h45|7h|7h15|7h30"),
        ("", each("{}")),
        ("minute of day", "405|420|435|450"),
        ("timestamp", each("20250314{}", "0645|0700|0715|0730")),
        ("timestamp", each("20250314T{}00Z", "0645|0700|0715|0730")),
        ("timestamp", each("14.03.2025 {}", "06.45|07.00|07.15|07.30")),
        ("timestamp", each("Fri Mar 14 {}:00 2025")),
        ("timestamp", each("Friday, March 14th, 2025 at {}")),
        ("timestamp", each("14-MAR-25 {}:00.000")),
        ("timestamp", "1741934700|1741935600|1741936500|1741937400"),
        ("timestamp", "1741934700000|1741935600000|1741936500000|1741937400000"),
        ("timestamp", "45730.28125|45730.29167|45730.30208|45730.3125"),
        *(("time", each(f"{date}{{}}:00{offset}")) for offset in OFFSETS for date in ("", "3/14/2025 ")),
        ("time", each("2025-03-14 {}-07:00")),
        ("time", each("2025-03-14T{}+01:00[Europe/Berlin]")),
        ("time", "0645-0700|0700-0715|0715-0730|0730-0745"),
        ("time", "06:45 – 06:59|07:00 – 07:14|07:15 – 07:29|07:30 – 07:44"),
        ("time", "06:46-07:00|07:01-07:15|07:16-07:30|07:31-07:45"),
        ("time", "6:45 to 7:00 am|7:00 to 7:15 am|7:15 to 7:30 am|7:30 to 7:45 am"),
        ("time", each("2025-03-14 {}", "06:45-07:00|07:00-07:15|07:15-07:30|07:30-07:45")),
        ("From;To", "06:45;07:00|07:00;07:15|07:15;07:30|07:30;07:45"),
        ("End;Start", "07:00;06:45|07:15;07:00|07:30;07:15|07:45;07:30"),
        ("begin;end", "24300;25200|25200;26100|26100;27000|27000;27900"),
        ("Period ending", ENDS),
        ("Datum;Uhrzeit bis", each("14.03.2025;{}", ENDS)),
        ("interval_end", each("2025-03-14 {}", ENDS)),
        ("time", "06:59:59|07:14:59|07:29:59|07:44:59"),
        ("Local Date;Local Time", each("2025-03-14;{}:00", "06:59|07:12|07:29|07:44")),
        ("Date;Time", "2025-03-14;06:45|;07:00|;07:15|;07:30"),
        ("Time;Date", each("{};20250314")),
        ("Date;Time", each("2025-03-14;{}", "645|700|715|730")),
        ("Date;Minute;Hour", each("2025-03-14;{}", "45;6|0;7|15;7|30;7")),
        ("Year;Month;Day;Hour;Minute", each("2025;3;14;{}", "6;45|7;0|7;15|7;30")),
        ("Exported;Time", each("2025-04-01 12:30;{}")),
        ("Duration;Time", each("00:15:00;{}")),
        ("Time;Interval (min)", each("{};15")),
    ],
)
def test_half_an_hour_from_seven_is_the_same_two_rows_however_times_are_written(read, header, times):
    counts = read(table(header, times), start="07:00", to="07:30")
    assert (counts.flows.tolist(), counts.interval) == ([[20], [30]], 900)


@pytest.mark.parametrize(
    ("header", "times", "interval"),
    [
        ("time", "0|300|600|900", 300),
        ("time", "600|900|1200|1500", 300),
        ("time", "0.00|300.00|600.00", 300),
        ("time (s)", "600|700|800", 100),
        ("time", "2300|0000|0100", 3600),
        ("time", "2330|2345|0|15", 900),
        ("hour", "22|23|0|1", 3600),
        ("time (h)", "23|24|25|26", 3600),
        ("Stunde", "6-7|7-8|8-9", 3600),
        ("time", "23:00-24:00|00:00-01:00", 3600),
        ("time", "11:45-12:00 pm|12:00-12:15 pm", 900),
        ("time", "07:00-07:15", 900),
        ("time", "2025031423|2025031500", 3600),
        ("Date;Time", "2025-03-14;23:45|2025-03-14;24:00|2025-03-15;00:15", 900),
        ("Date;Hour", "2025-03-14;23|2025-03-14;24|2025-03-15;1", 3600),
        ("time", "2025-10-26 02:30 CEST|2025-10-26 02:00 CET|2025-10-26 02:30 CET", 1800),
        ("time", "2025-03-09 00:00-08:00|2025-03-09 01:00-08:00|2025-03-09 03:00-07:00", 3600),
        ("date", "2025-03-14|2025-03-15", 86400),
    ],
)
def test_every_row_is_read_in_order_with_no_doubt(read, header, times, interval):
    counts = read(table(header, times))
    assert counts.flows[:, 0].tolist() == [10 * n for n in range(1, times.count("|") + 2)]
    assert (counts.interval, counts.warnings) == (interval, ())


@pytest.mark.parametrize("times", ["00:05|00:00|23:55", "600|300|0", each("2025-03-14 {}", "07:10|07:05|07:00")])
def test_the_newest_row_may_come_first(read, times):
    assert read(table("time", times)).flows[:, 0].tolist() == [30, 20, 10]


@pytest.mark.parametrize(("first", "flow"), [(0, 80), (1, 80)])
def test_the_hours_of_a_day_may_count_from_0_or_1(read, first, flow):
    content = table("Date;Hour", "|".join(f"2025-03-14;{first + hour}" for hour in range(24)))
    assert read(content, start="07:00", to="08:00").flows.tolist() == [[flow]]


def test_the_intervals_of_a_day_may_be_numbered(read):
    content = table("Date;Period", "|".join(f"2025-03-14;{n}" for n in range(96)))
    assert read(content, start="07:00", to="07:15").flows.tolist() == [[290]]


@pytest.mark.parametrize(
    ("times", "usual", "unit", "meant"), [("0|5|10", 5, "min", 300), ("600|700", 3600, "s", 100)]
)
def test_a_guessed_time_scale_is_warned_of_until_it_is_stated(read, times, usual, unit, meant):
    guessed, stated = read(table("time", times)), read(table("time", times), time_unit=unit)
    assert (guessed.interval, stated.interval, stated.warnings) == (usual, meant, ())
    assert "demand.time_unit" in guessed.warnings[0]


def test_hundreds_under_a_header_that_suggests_no_clock_stay_seconds(read):
    assert read(table("t", "600|700|800")).interval == 100


def test_times_that_may_be_ends_are_warned_of_until_that_is_stated(read):
    content = "Counts for the 15 minutes ending\n" + table("time", ENDS)
    assert "demand.time_marks" in read(content, start="07:00").warnings[0]
    counts = read(content, start="07:00", time_marks="end")
    assert (counts.flows[0, 0], counts.warnings) == (20, ())


def test_a_count_that_began_at_an_odd_minute_is_picked_by_its_own_times(read):
    assert read(table("time", "07:04|07:09|07:14"), start="07:09").flows[:, 0].tolist() == [20, 30]


def test_an_offset_picks_one_of_the_two_hours_when_the_clocks_go_back(read):
    content = table("time", each("2025-10-26T{}", "02:00+02:00|02:00+01:00|03:00+01:00"))
    assert read(content, start="2025-10-26T02:00+01:00").flows[:, 0].tolist() == [20, 30]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_workbooks_clock_passes_midnight_in_either_epoch(read, epoch):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch
    book.active.append(["time", "ramp"])
    for row in range(3):
        book.active.append([dt.timedelta(hours=23, minutes=55 + 5 * row) / dt.timedelta(days=1), row])
        book.active.cell(row + 2, 1).number_format = "h:mm"
    book.save(file)
    assert read(file.getvalue(), start="00:00").flows[:, 0].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("header", "times", "message"),
    [
        ("time", "07:00-07:15|08:00-08:15|09:00-09:15", "row 3: .* gap of 45 min"),
        ("time", "07:00-08:00|16:00-17:00", "row 3: .* gap of 8 h"),
        ("time", "07:00-07:15|07:15-07:30|07:30-08:30", "row 4: .* lasts 1 h, and other rows 15 min"),
        ("time", "07:00-08:00|07:15-08:15|07:30-08:30", "row 3: .* overlaps"),
        ("from;to", "07:00;07:15|08:00;08:15", "row 3: .* gap of 45 min"),
        ("begin;end", "0;900|3600;4500", "row 3: .* gap of 45 min"),
        ("time;resolution", "07:00;00:15:00|08:00;00:15:00", "row 3: .* gap of 45 min"),
    ],
)
def test_stated_intervals_must_follow_each_other(read, header, times, message):
    with pytest.raises(InputError, match=message):
        read(table(header, times))
