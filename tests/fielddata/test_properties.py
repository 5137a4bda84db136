"""Every input gives the right table or one clear message."""

import datetime as dt
from itertools import product

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rampmeter.traffic.errors import InputError

seeded = settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
NAMES = ["north", "400123", "Süd 2"]
TITLES = ["Counts", "2025|March", "Site|1234|2025-03-04", "Printed|2025-04-01 12:30", "Lanes|2|3", ""]
TIMES = {  # a pattern for strftime, under its header
    "%H:%M": "time",
    "%I:%M %p": "",
    "%H%M": "Time",
    "%H.%M": "Zeit",
    "%Y-%m-%dT%H:%M:%S-07:00": "starttime",
    "%d.%m.%Y %H:%M": "Zeitstempel",
    "%a %d %b %Y %I:%M %p": "when",
    "%Y%m%d%H%M": "timestamp",
    "%Y-%m-%d|%H:%M": "Date|Time",
    "%Y%m%d|%H%M": "Date|Time",
    "%Y|%m|%d|%H|%M": "Year|Month|Day|Hour|Minute",
}


@st.composite
def files(draw):
    """The text of a file, its keys, and the flows and the interval that they stand for."""
    minutes = draw(st.sampled_from([5, 15, 60]))
    counts = draw(st.lists(st.lists(st.integers(0, 3000), min_size=3, max_size=3), min_size=3, max_size=8))
    day = dt.datetime.combine(draw(st.dates(dt.date(2001, 1, 1), dt.date(2040, 1, 1))), dt.time())
    first = draw(st.integers(0, 1440 // minutes))
    starts = [day + dt.timedelta(minutes=minutes * (first + row)) for row in range(len(counts))]
    pattern, layout = draw(st.sampled_from(list(TIMES))), draw(st.sampled_from(["wide", "long", "across"]))
    marks_end = layout != "across" and draw(st.booleans())
    header = TIMES[pattern]
    if layout == "across":
        pattern, header = draw(st.sampled_from(["%H:%M", "%I:%M %p", "%Y-%m-%d %H:%M"])), "ramp"
    times = [(start + dt.timedelta(minutes=minutes * marks_end)).strftime(pattern) for start in starts]
    if layout == "wide":
        rows = [[header, *NAMES], *([time, *row] for time, row in zip(times, counts, strict=True))]
    elif layout == "across":
        rows = [[header, *times], *([name, *row] for name, *row in zip(NAMES, *counts, strict=True))]
    else:
        cells = list(product(range(len(counts)), range(3)))
        cells.sort(key=lambda cell: cell[::-1] if len(counts) % 2 else cell)
        rows = [["detector", header, "volume"], *([NAMES[n], times[row], counts[row][n]] for row, n in cells)]
    lines = [*draw(st.lists(st.sampled_from(TITLES), max_size=3)), *("|".join(map(str, row)) for row in rows)]
    text = "\n".join(lines).replace("|", draw(st.sampled_from([",", ";", "\t", "|", ", "]))) + "\n"
    skipped = draw(st.integers(0, 2))
    keys = {"columns": NAMES, "unit": "count", "day_first": True, "start": f"{starts[skipped]:%H:%M}"}
    keys["time_marks"] = "end" if marks_end else "start"
    return text, keys, np.array(counts[skipped:]) * 60 / minutes, 60 * minutes


@settings(seeded, max_examples=150)
@given(files(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
def test_what_is_written_in_any_layout_is_read_back(read, file, encoding):
    text, keys, flows, interval = file
    counts = read(text.encode(encoding), **keys)
    assert (counts.flows.tolist(), counts.interval) == (flows.tolist(), interval)


@settings(seeded, max_examples=150)
@given(files(), st.integers(2, 30), st.sampled_from([0, 2]))
def test_a_lost_or_doubled_row_never_moves_another_value(read, file, from_end, copies):
    text, keys, flows, interval = file
    lines = text.splitlines(keepends=True)
    lines[-min(from_end, len(lines))] *= copies
    try:
        counts = read("".join(lines), **keys)
    except InputError:
        return
    if counts.interval == interval:  # of three rows, the outer two are a whole table too
        assert counts.flows.tolist() == flows.tolist()
    else:
        assert len(flows) <= 3


@settings(seeded, max_examples=150)
@given(
    files(), st.floats(0, 1), st.integers(0, 30), st.text('0129:.,;-+/| eT"\n\0apm−²', max_size=8), st.booleans()
)
def test_a_damaged_file_gives_sound_flows_or_one_message(read, file, share, removed, inserted, has_keys):
    text, keys, _, _ = file
    place = int(share * len(text))
    try:
        counts = read(text[:place] + inserted + text[place + removed :], **(keys if has_keys else {}))
    except InputError as error:
        assert "counts.csv: " in str(error) and "; " in str(error) and "\n" not in str(error)
    else:
        assert (counts.flows >= 0).all() and counts.interval >= 1
        assert counts.flows.shape[1] == len(counts.names)
