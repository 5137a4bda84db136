"""The picture that `render_mode="rgb_array"` gives: each merge as its detectors, meter and queue show it."""

import math
from functools import cache

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from ..analysis.style import SPEED_COLOURS
from ..traffic.observation import Reading, Station
from .observing import State, storage_of

# In pixels. The frame's sides come out as multiples of 16, which video codecs want.
_WIDTH, _HEIGHT, _HEADER = 320, 176, 48  # of one merge's panel, and of the strip above the panels
_STATION, _ROAD_TOP, _ROAD_BOTTOM = 96, 44, 92
_METER, _QUEUE_Y, _STORAGE = 124, 124, 80  # the meter's x, and the length of a queue that fills its ramp
_COLUMNS = 4
_ASPHALT, _QUEUE, _SPILLBACK, _OFF, _ON = "#c8c8c8", "#0072b2", "#d55e00", "#009e73", "#e69f00"
_SPEEDS = np.array([ImageColor.getrgb(colour) for colour in SPEED_COLOURS])


def draw_frame(state: State) -> np.ndarray:
    """An array of bytes [row, column, RGB], with a panel for each ramp in driving order."""
    count = len(state.site.ramps)
    columns = min(max(count, 2), _COLUMNS)
    frame = Image.new("RGB", (columns * _WIDTH, _HEADER + math.ceil(count / columns) * _HEIGHT), "white")
    _draw_header(_pen(frame), state.traffic.time)
    for ramp in range(count):
        row, column = divmod(ramp, columns)
        frame.paste(_panel(state, ramp), (column * _WIDTH, _HEADER + row * _HEIGHT))
    return np.array(frame)


def _draw_header(pen: ImageDraw.ImageDraw, time: float) -> None:
    pen.text((16, 16), f"{time:.0f} s", "black")
    pen.text((232, 16), "lane speed: standing", "black", anchor="ra")
    for x in range(100):
        pen.line((240 + x, 18, 240 + x, 30), _speed_colour(x / 99))
    pen.text((348, 16), "speed limit", "black")
    pen.rectangle((460, 18, 484, 30), _ASPHALT)
    pen.text((492, 16), "no vehicle measured", "black")


def _panel(state: State, ramp: int) -> Image.Image:
    panel = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    pen = _pen(panel)
    number = state.site.ramps[ramp]
    pen.text((16, 4), f"Ramp {number}" if number else "Entry", "black")
    pen.line((16, _QUEUE_Y, _METER, _QUEUE_Y, _METER + 44, _ROAD_BOTTOM - 8), _ASPHALT, 14, "curve")
    stations = zip(state.traffic.stations(ramp), state.site.stations[ramp], strict=True)
    for index, (reading, station) in enumerate(stations):
        _draw_station(pen, 16 + index * _STATION, reading, station)
    _draw_meter(pen, state, ramp)
    return panel


def _draw_station(pen: ImageDraw.ImageDraw, left: int, reading: Reading, station: Station) -> None:
    """Traffic drives to the right, and the kerb lane is at the bottom."""
    pen.rectangle((left, _ROAD_TOP, left + _STATION, _ROAD_BOTTOM), "white")
    height = (_ROAD_BOTTOM - _ROAD_TOP) / station.lanes
    for lane, speed in enumerate(reading.speed.tolist()):
        colour = _ASPHALT if math.isnan(speed) else _speed_colour(speed / station.speed_limit)
        bottom = _ROAD_BOTTOM - lane * height
        pen.rectangle((left, bottom - height, left + _STATION, bottom), colour, "white")
    if not math.isnan(flow := reading.flow.sum()):
        pen.text((left + _STATION / 2, _ROAD_TOP - 4), f"{flow:.0f} veh/h", "black", anchor="ms")


def _draw_meter(pen: ImageDraw.ImageDraw, state: State, ramp: int) -> None:
    queue, storage, head = state.traffic.queues[ramp], state.site.storage[ramp], _METER - 10
    if queue:
        tail = max(head - _STORAGE * queue / storage_of(state.site, ramp), 16)
        pen.rectangle(
            (tail, _QUEUE_Y - 4, head, _QUEUE_Y + 4), _SPILLBACK if storage and queue > storage else _QUEUE
        )
    if storage:
        pen.line((head - _STORAGE, _QUEUE_Y - 10, head - _STORAGE, _QUEUE_Y + 10), "black")
    pen.ellipse((_METER - 8, _QUEUE_Y - 8, _METER + 8, _QUEUE_Y + 8), _OFF if state.is_off[ramp] else _ON, "black")
    meter = "meter off" if state.is_off[ramp] else f"meter at {state.rates[ramp]:.0f} veh/h"
    pen.text((16, _QUEUE_Y + 16), f"queue {queue}, {meter}", "black")


def _speed_colour(share: float) -> tuple[int, ...]:
    return tuple(round(np.interp(share, np.linspace(0, 1, len(_SPEEDS)), channel)) for channel in _SPEEDS.T)


def _pen(image: Image.Image) -> ImageDraw.ImageDraw:
    pen = ImageDraw.Draw(image)
    pen.font = _font()
    return pen


@cache
def _font() -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(13)
