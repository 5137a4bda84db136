"""Part of stage 3: what a column of bare numbers means as times."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...traffic.errors import InputError
from .numbers import Cell, says, show
from .timestamps import DAY, HOUR, Date, Stamp, read_clock
from .vocabulary import TIME_UNITS

SECONDS = {"s": 1, "min": 60, "h": HOUR, "day": DAY}
_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "day": "days"}
_ROWS_IN_A_DAY = (48, 96, 144, 288)
_SPREADSHEET_DAYS = (25_000, 75_000)  # 1968 to 2105, counted from 30 December 1899


class Scale(NamedTuple):
    read: Callable[[float], Stamp | None]
    meaning: str
    is_clock: bool = True  # the times wrap at midnight
    is_doubtful: bool = False


def choose_scale(cells: Sequence[Cell], values: np.ndarray, name: str, unit: str | None, has_date: bool) -> Scale:
    """`unit` is what the user or the agency states, and `name` the column's header."""
    if unit:
        return _clock_scale(values) if unit == "hhmm" else _unit_scale(unit, values, has_date)
    unit = next((unit for unit, pattern in TIME_UNITS.items() if says(name, pattern)), None)
    low, high, step = values.min(), values.max(), _usual_step(values)[0]
    if 1.9e9 < low < 2.1e13 and all(map(_packed_stamp, values[:: max(len(values) // 50, 1)])):
        return Scale(_packed_stamp, "dates and times without marks")
    if unit in (None, "s") and (9e8 < low < 4e9 or 9e11 < low < 4e12):
        return Scale(lambda value: _after(1970, value / (1000 if low > 9e11 else 1), 0.0), "Unix times")
    if unit is None and _SPREADSHEET_DAYS[0] < low < _SPREADSHEET_DAYS[1] and 0 < step < 1:
        return Scale(spreadsheet_stamp, "a spreadsheet's days")
    if unit == "hhmm":
        return _clock_scale(values)
    scale = _as_clock(cells, values, unit, has_date) if unit in (None, "h") else None
    if scale and (not scale.is_doubtful or says(name, r"time|\w*zeit|tijd|temps")):  # t is seldom a clock's time
        return scale
    if unit:
        return _unit_scale(unit, values, has_date)
    if has_date and step == 1 and low <= 1 and (count := high - low + 1) in _ROWS_IN_A_DAY:
        return Scale(lambda value: Stamp(None, (value - low) * DAY / count), f"the {count:g} intervals of a day")
    if has_date and step == 1 and high <= 24:
        return _unit_scale("h", values, has_date)
    # Rows 5 or 60 apart may well be minutes, and 100 apart clock times. Rows 300 apart are hardly either.
    return _unit_scale("s", values, has_date)._replace(is_doubtful=step <= 100)


def _unit_scale(unit: str, values: np.ndarray, has_date: bool) -> Scale:
    is_clock = has_date or (unit == "h" and values.max() <= 24 and bool((np.diff(values) <= -23).any()))
    return Scale(lambda value: Stamp(None, value * SECONDS[unit]), _NAMES[unit], is_clock)


def _clock_scale(values: np.ndarray, has_point: bool = False) -> Scale:
    has_point = has_point or bool((values % 1).any())
    digits = 6 if values.max() > 2400 else 4

    def read(value: float) -> Stamp | None:
        packed = round(value * 100, 6) if has_point else value
        clock = read_clock(f"{packed:0{digits}.0f}") if 0 <= packed < 10**digits and packed % 1 == 0 else None
        return None if clock is None else Stamp(None, clock)

    return Scale(read, "clock times")


def _as_clock(cells: Sequence[Cell], values: np.ndarray, unit: str | None, has_date: bool) -> Scale | None:
    """0615 or 6.15 for a quarter past six, unless the numbers make as much sense as they are."""
    texts = [show(cell) for cell in cells[:200]]
    has_point = all(re.fullmatch(r"\d\d?[.,]\d\d", text) for text in texts)
    is_padded = any(re.match(r"0\d", text) for text in texts) and len({*map(len, texts)}) == 1 < len(texts[0]) - 1
    if values.max() <= 24 and not (has_point or is_padded or (values % 1).any()):
        return None
    if any(re.match(r"\d{3,}[.,]", text) for text in texts):  # 800.0 is never eight o'clock
        return None
    scale = _clock_scale(values, has_point)
    distinct = {value: scale.read(value) for value in np.unique(values)[:2000]}
    if None in distinct.values() or len(distinct) == 2000:
        return None
    clocks = np.array([stamp.clock for value in values if (stamp := distinct[value])])
    (step, evenness), (plain_step, plain_evenness) = _usual_step(clocks, DAY), _usual_step(values)
    if not step or (HOUR % step and step % HOUR):
        return None
    if evenness > plain_evenness:
        return scale
    if evenness < plain_evenness or step > HOUR or (unit == "h" and values.max() < 100):
        return None
    if is_padded or (plain_step < 1 and has_point):
        return scale
    if step < 300:
        return None
    if has_date or unit == "h" or len(distinct) == 24 == DAY / step:
        return scale
    return scale._replace(is_doubtful=True) if clocks.min() >= 4 * HOUR and values.max() <= 2400 else None


def _usual_step(values: np.ndarray, wrap: float = np.inf) -> tuple[float, int]:
    """The most common distance from one value to the next, and how often it occurs."""
    steps = np.abs(np.diff(values)).round(6)
    steps, counts = np.unique(np.minimum(steps, np.abs(wrap - steps))[steps > 0], return_counts=True)
    return (float(steps[counts.argmax()]), int(counts.max())) if len(steps) else (0.0, 0)


def _packed_stamp(value: float) -> Stamp | None:
    """2025031406, 202503140600 or 20250314060000."""
    if not (found := re.fullmatch(r"((?:19|20)\d\d)(0[1-9]|1[012])([0-3]\d)((?:\d\d){1,3})", f"{value:.15g}")):
        return None
    clock = read_clock(found[4])
    return None if clock is None else Stamp(Date(int(found[1]), int(found[2]), int(found[3])), clock)


def _after(year: int, seconds: float, zone: float | None = None) -> Stamp | None:
    if not 0 <= seconds < 1e10:
        return None
    date = datetime.date(year, 1, 1) + datetime.timedelta(days=seconds // DAY)
    return Stamp(Date(date.year, date.month, date.day), seconds % DAY, zone)


def spreadsheet_stamp(days: float) -> Stamp | None:
    """Five decimals of a day are good to a second, so the time is rounded to ten."""
    return _after(1900, round((days - 2) * DAY, -1))


def packed_date(text: str, day_first: bool | None) -> Date:
    """20250314 or 250314; 14032025 or 140325 if the day is first; or a spreadsheet's 45730."""
    if not re.fullmatch(r"\d{5,8}", text):
        raise InputError(f"{text[:40]!r} is no date; write one such as 2025-03-14")
    if len(text) == 5 and int(text) < 60_000 and (stamp := spreadsheet_stamp(int(text))) and stamp.date:
        return stamp.date
    text = text.zfill(6 if len(text) <= 6 else 8)  # a spreadsheet drops a leading zero
    if re.fullmatch(r"(19|20)\d\d[01]\d{3}", text) or (len(text) == 6 and day_first is None):
        return Date(int(text[:-4]) + 2000 * (len(text) == 6), int(text[-4:-2]), int(text[-2:]))
    return Date(int(text[4:]) + 2000 * (len(text) == 6), int(text[:2]), int(text[2:4]), is_certain=False)
