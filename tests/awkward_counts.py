"""Random count files that are awkward to guess at, but plain: a header, a time and a column for each of 3 ramps.

In each, a row holds from its time, bare numbers are seconds unless the header names another unit, and the values
are in veh/h unless `unit` says otherwise. So the right flows are known from how the file was made.
"""

import csv
import datetime as dt
import io
import random
from typing import NamedTuple

import openpyxl

RAMPS = [
    "entry",
    "north",
    "Süd",
    "A",
    "1",
    "2",
    "400123",
    "Ramp",
    "Station",
    "Detector",
    "Lane",
    "West End",
    "End",
]
RAMPS += ["Start", "to city", "I-5 S", "Route 60 S", "I-80/580 S", "flow_in_S", "flow", "veh/h", "Total", "Day"]
AMBIGUOUS_RAMPS = ["Count", "north (5 min)", "15-min mean", "east (veh)"]
TITLES = [["Counts"], ["Site", "A7"], ["Hourly rates from counts per 5 minutes"], ["Flows in veh/h"], ["<draft>"]]
TITLES += [["Exported", "2025-04-01 12:30"], ["Week ending 9 March"], ["counts per 15 min x 4"], ["# made up; v2"]]
AMBIGUOUS_TITLES = [["Derived from vehicles per 5 minutes"], ["Loops report counts per 15 min"]]
CLOCK_HEADERS = ["time", "Time", "when", "from/to", "From - To", "von-bis", "start/end", "start", "Zeit", "period"]
CLOCK_HEADERS += ["interval", "Time (7 to 9)", "time (Mon to Fri)", "Duration", "hour", "slot", "Interval (min)"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M:%S %p", "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%d %b %Y %H:%M:%S"]
CLOCKS += ["%Y-%m-%dT%H:%M:%S+02:00", "%Y-%m-%d|%H:%M:%S", "range"]
NUMBER_HEADERS = {"time": 1, "t": 1, "time (s)": 1, "Zeit": 1, "offset": 1, "from/to": 1, "begin": 1, "min": 60}
NUMBER_HEADERS |= {"time (min)": 60, "Duration (min)": 60, "hours": 3600, "time (h)": 3600}
EXTRA_NAMES = [
    "sensor",
    "Station",
    "site",
    "lane",
    "direction",
    "class",
    "Duration (min)",
    "duration",
    "end",
    "to",
]
EXTRA_NAMES += [
    "travel time",
    "remark",
    "speed",
    "period (s)",
    "day",
    "hour",
    "min",
    "updated",
    "id",
    "Total Flow",
]
EXTRA_VALUES = [
    ["ok"],
    ["ok", "check"],
    ["", "", "wet"],
    ["1", "2"],
    ["12"],
    ["12", "13", "15", "14"],
    ["1-2", "2-3"],
]
EXTRA_CLOCKS = [["00:12:30", "00:13:10", "00:11:00"], ["00:12:00"], ["17:00", "", "18:30"], ["2025-04-01 12:30"]]
NAMED_AS_TIMES = [
    "I-5 S",
    "Route 60 S",
    "I-80/580 S",
    "north (5 min)",
    "15-min mean",
    "Duration (min)",
    "travel time",
]
NAMED_AS_TIMES += ["period (s)", "hour", "min", "Süd"]


class Awkward(NamedTuple):
    content: bytes
    keys: dict  # of [demand]
    flows: list[list[float]]  # veh/h
    interval: float
    is_ambiguous: bool  # the file may as well mean something else


def awkward_file(seed):
    rng = random.Random(seed)
    size, interval = rng.choice([2, 3, 4, 6, 12, 24]), rng.choice([60, 100, 300, 300, 900, 3600])
    has_clock = rng.random() < 0.65
    header, times, bounds = (_clock_times if has_clock else _number_times)(rng, size, interval)
    # Unless it has clock times, the time column is the first that is named as a time, or else the first.
    rivals = NAMED_AS_TIMES if header[0] in ("offset", "from/to", "begin") and not has_clock else ()
    names = rng.sample(
        [name for name in RAMPS + AMBIGUOUS_RAMPS if name not in rivals and name != header[-1].title()], 3
    )
    keys = rng.choice([{}, {"unit": "veh/h"}, {"unit": "count"}])
    per_hour = 3600 / interval if keys.get("unit") == "count" else 1
    values = [[rng.randint(0, rng.choice([2, int(1500 / per_hour)])) for _ in names] for _ in range(size)]

    keys |= {"day_first": True} if has_clock else {}
    rows = [[*header, *names], *([*time, *row] for time, row in zip(times, values, strict=True))]
    if rng.random() < 0.6:
        keys["columns"] = names
        _add_columns(rng, rows, has_clock, rivals)

    first, end = 0, size
    if rng.random() < 0.5:
        first, end = sorted(rng.sample(range(size + 1), 2))
        keys |= {"from": bounds[first]} if first or size < 24 else {}
        keys["to"] = bounds[end]
        if first > 3 and rng.random() < 0.5:  # a gap, or a row twice, before the window
            rows[3:4] *= rng.choice([0, 2])
    titles = rng.sample(TITLES + AMBIGUOUS_TITLES, rng.choice([0, 0, 1, 2]))

    words = [*names, *titles]
    is_unit_open = "unit" not in keys and any(it in AMBIGUOUS_RAMPS + AMBIGUOUS_TITLES for it in words)
    may_be_clock = not has_clock and (interval == 100 or header[0] in ("hours", "time (h)"))
    flows = [[value * per_hour for value in row] for row in values[first:end]]
    return Awkward(_saved(rng, titles + rows), keys, flows, interval, is_unit_open or may_be_clock)


def _clock_times(rng, size, interval):
    """The header's cells, each row's cells, and each row's start as `from` would give it."""
    pattern = rng.choice(CLOCKS if interval % 60 == 0 else CLOCKS[1:-1])
    first = dt.datetime(2025, 3, rng.choice([4, 14]), rng.choice([0, 7, 23]), rng.choice([0, 0, 4, 15]))
    starts = [first + dt.timedelta(seconds=interval * row) for row in range(size + 1)]
    if pattern == "range":
        times = [f"{start:%H:%M}-{start + dt.timedelta(seconds=interval):%H:%M}" for start in starts]
    else:
        times = [start.strftime(pattern) for start in starts]
    header = ["date"] * pattern.count("|") + [rng.choice(CLOCK_HEADERS)]
    return header, [time.split("|") for time in times[:-1]], [f"{start:%H:%M:%S}" for start in starts]


def _number_times(rng, size, interval):
    header = rng.choice([name for name, unit in NUMBER_HEADERS.items() if 100 * interval % unit == 0])
    first = interval * rng.choice([0, 1, 6, 84])
    starts = [(first + interval * row) / NUMBER_HEADERS[header] for row in range(size + 1)]
    pattern = rng.choice(["{:.10g}", "{:.10g}", "{:.2f}"])
    return [header], [[pattern.format(start)] for start in starts[:-1]], starts


def _add_columns(rng, rows, has_clock, rivals):
    """Columns that no ramp takes."""
    taken = {name.lower() for name in (*rows[0], *rivals)}
    free = [name for name in EXTRA_NAMES if name.lower() not in taken]
    may_add_clocks = has_clock and not str(rows[1][0]).endswith(("00:00:00", "00:00:00+02:00"))  # no mere date
    for name in rng.sample(free, rng.choice([0, 1, 1, 2, 3])):
        choices = rng.choice(EXTRA_VALUES + (EXTRA_CLOCKS if may_add_clocks else []))
        cells = [rng.choice(choices) for _ in rows[1:]]
        for row, cell in zip(rows, [name, *(sorted(cells) if rng.random() < 0.3 else cells)], strict=True):
            row.append(cell)


def _saved(rng, rows):
    if rng.random() < 0.05:
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.worksheets[0].append(row)
        book.save(file)
        return file.getvalue()
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",,;\t|"), lineterminator=rng.choice(["\n", "\r\n", "\n\n"])).writerows(
        rows
    )
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
