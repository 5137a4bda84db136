"""Our cars in SUMO: insert them, command them, and read them back."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ....networks.one_lane import files
from ....networks.one_lane.layout import ARRIVAL_POSITION, EdgeLayout
from ....traffic.errors import RunError
from ....traffic.one_lane.dynamics import state
from ....traffic.one_lane.dynamics.driving import drive
from ....traffic.one_lane.dynamics.state import CAR, HUMAN, NOBODY, SAFETY, TRACKING, Car, Course
from ....traffic.one_lane.setup import Setup
from ....traffic.vehicle import SPEED_TOLERANCE
from ..session import Session

# SUMO takes our speeds as they are: it checks no gap, limit or right of way.
COMMANDED = 32
_BYTES = np.dtype((np.void, CAR.itemsize))  # numpy moves these far faster than records


class Cars:
    """`array` holds the cars as of `time`.

    SUMO moves a commanded car exactly as `drive` reckons. So while all of them track, we read them back only
    when something is to be decided or recorded; otherwise at every step.
    """

    def __init__(self, setup: Setup, session: Session) -> None:
        road, fleet = setup.road, setup.fleet
        self.road, self.session, self.layout = road, session, EdgeLayout(road)
        self.ramps = state.ramp_array(road)
        self.course = Course(
            vehicle=road.vehicle,
            lap=road.length if road.is_ring else math.inf,
            step=setup.step,
            calm_speed=(1 - fleet.dead_band) * road.vehicle.free_speed if fleet.dead_band else math.inf,
            human_brake=max(float(dict(fleet.human_type)["decel"]), road.vehicle.max_brake),
        )
        self.steps = 0
        self.time = 0.0
        self.vehicle_steps = 0
        self.safety_violations = 0
        self.is_calm = False  # everyone tracked through the last step
        self._is_read = False
        self._in_sumo = 0
        self._exits: dict[int, int] = {}  # by id
        self._routes: set[str] = set()
        self._allocate(np.zeros(0, CAR))

    def _allocate(self, cars: np.ndarray) -> None:
        size = 2 * len(cars) + 64
        self._store = np.zeros(size, CAR)
        self._store[: len(cars)] = cars
        self._ids, self._speeds = np.zeros(size, np.int64), np.zeros(size)
        self._resize(len(cars))

    def _resize(self, count: int) -> None:
        self.array = self._store[:count]
        self._array_ids, self._in_meter = self.array["id"], self.array["in_meter"]

    def _add(self, id: int, exit: int, position: float, **fields: object) -> Car:
        count = len(self.array)
        if count == len(self._store):
            self._allocate(self.array)
        place = int(self.array["position"].searchsorted(position))
        rows = self._store.view(_BYTES)
        rows[place + 1 : count + 1] = rows[place:count]
        rows[place] = bytes(CAR.itemsize)
        self._resize(count + 1)
        car = self._store[place]
        for name, value in {"id": id, "position": position, **fields}.items():
            car[name] = value
        self._exits[id] = exit
        return car

    def place(self, starters: np.ndarray, idle: float) -> None:
        """Put the starting cars on the road, in SUMO's step at time 0."""
        road = self.road
        is_idling = idle > 0 and road.is_ring
        laps = math.ceil(road.vehicle.free_speed * idle / road.length) + 1 if is_idling else 0
        for row, (position, speed, exit, connected, human) in enumerate(starters.tolist()):
            is_cruising = speed >= road.vehicle.free_speed - SPEED_TOLERANCE
            car = self._add(
                -1 - row,
                exit,
                position,
                speed=speed,
                past_merge=math.inf,
                to_exit=math.inf if is_idling else road.distance(position, road.off_ramps[exit]),
                ramp=NOBODY,
                mode=HUMAN if human else TRACKING if is_cruising else SAFETY,
                connected=connected,
            )
            self._insert(car, laps)
        self._step_sumo(len(starters))

    def end_idling(self, time: float) -> None:
        """Route each car to the first passing of its exit from `time` on."""
        vehicle = self.session.api.vehicle
        for car in self.read():
            id = int(car["id"])
            ahead = car["speed"] * (time - self.time)
            exit_position = self.road.off_ramps[self._exits[id]]
            car["to_exit"] = ahead + self.road.distance(car["position"] + ahead, exit_position)
            edge = self.layout.edges.index(vehicle.getRoadID(str(id)))
            from_edge = vehicle.getLanePosition(str(id)) + car["to_exit"]
            first_lap = self.road.distance(self.layout.starts[edge], exit_position)
            laps = round((from_edge - first_lap) / self.road.length)
            vehicle.setRoute(str(id), self.layout.route_from(edge, self._exits[id], laps))

    def release(self, id: int, index: int, exit: int, time: float, connected: bool, human: bool) -> None:
        """Start a car from ramp `index` at `time`, which lies within the coming step."""
        ramp, delay = self.road.on_ramps[index], max(time - self.time, 0.0)
        past_merge = -ramp.length - ramp.release_speed * delay
        position = ramp.position + past_merge
        self._add(
            id,
            exit,
            position % self.road.length if self.road.is_ring else position,
            speed=ramp.release_speed,
            past_merge=past_merge,
            to_exit=self.road.distance(ramp.position, self.road.off_ramps[exit]) - past_merge,
            released=time,
            delay=0.0 if ramp.release_speed else delay,
            ramp=index,
            mode=HUMAN if human else TRACKING,
            connected=connected,
            on_profile=not human,
            in_meter=True,
        )

    def read(self) -> np.ndarray:
        """The cars, with positions and speeds fresh from SUMO."""
        if not self._is_read:
            names = [*map(str, self._array_ids[~self._in_meter].tolist())]
            readings = self.session.with_speeds(self.session.odometer, names)
            state.adopt_readings(self.array, self.course, *readings)
            self._is_read = True
        return self.array

    def on_road(self) -> tuple[np.ndarray, np.ndarray, Course]:
        """The cars as SUMO has them now, the ramps and the course: the first arguments of most kernels."""
        return self.read(), self.ramps, self.course

    @contextmanager
    def restored(self) -> Iterator[None]:
        """Undo whatever is read and worked out within, as even the rounding of a reading could change the run."""
        saved, was_read = self.array.copy(), self._is_read
        try:
            yield
        finally:
            self.array[:], self._is_read = saved, was_read

    def forget_shortfalls(self) -> None:
        self.array["shortfall"] = self.array["virtual_shortfall"] = 0.0

    def step(self) -> list[Car]:
        """Drive one step. Returns the cars that left in it."""
        if not self.is_calm:
            self.read()
        ids, speeds = self._ids, self._speeds
        commands, insertions, disturbed, humans, unsafe = drive(self.array, self.ramps, self.course, ids, speeds)
        self.is_calm = not (disturbed or humans)
        self.safety_violations += unsafe
        if commands:
            self.session.set_speeds([*map(str, ids[:commands].tolist())], speeds[:commands].tolist())
        if insertions:
            for id in ids[-insertions:].tolist():
                self._insert(self.array[self._find(id)])
        arrived = self._step_sumo(insertions)
        self.steps += 1
        self.time = self.steps * self.course.step
        return [*self._remove(arrived)] if arrived else []

    def _step_sumo(self, insertions: int) -> Sequence[str]:
        inserted, arrived = self.session.step()
        if len(inserted) != insertions:
            raise RunError(
                f"SUMO inserted {len(inserted)} vehicles at {self.time:g} s, where we gave it {insertions}; "
                "leave out any --sumo-option that adds, delays, limits or reroutes vehicles"
            )
        self._in_sumo += insertions - len(arrived)
        self.vehicle_steps += self._in_sumo
        self._is_read = False
        return arrived

    def _find(self, id: int) -> int:
        return int((self._array_ids == id).argmax())

    def _remove(self, names: Sequence[str]) -> Iterator[Car]:
        for id in map(int, names):
            place, count = self._find(id), len(self.array)
            yield self.array[place].copy()
            rows = self._store.view(_BYTES)
            rows[place : count - 1] = rows[place + 1 : count]
            self._resize(count - 1)
            del self._exits[id]

    def _insert(self, car: Car, laps: int = 0) -> None:
        """Have SUMO put the car exactly where it is, in its next step."""
        id, speed, is_human = int(car["id"]), float(car["speed"]), car["mode"] == HUMAN
        route, position = self._route(car, self._exits[id], laps)
        is_entering = is_human and id >= 0 and speed > 0
        vehicle = self.session.api.vehicle
        vehicle.add(
            str(id),
            route,
            files.HUMAN if is_human else files.AUTOMATED,
            departPos=repr(position),
            departSpeed="desired" if is_entering else repr(speed),
            arrivalPos=repr(ARRIVAL_POSITION),
        )
        if not is_human:
            vehicle.setSpeedMode(str(id), COMMANDED)
            self.session.set_speeds([str(id)], [speed])

    def _route(self, car: Car, exit: int, laps: int) -> tuple[str, float]:
        """The name of the car's route, and its position on the first edge."""
        if car["past_merge"] < 0:
            ramp = self.road.on_ramps[car["ramp"]]
            name, position = f"ramp_{ramp.number}_to_{exit + 1}", max(float(car["past_merge"]) + ramp.length, 0.0)
            edges = None if name in self._routes else self.layout.trip_route(ramp, exit)
        else:  # an exit right after the entry may lie within the first step's advance
            edge, position = self.layout.locate(float(car["position"] + min(car["to_exit"] - 0.01, 0.0)))
            name = f"main_{edge + 1}_to_{exit + 1}_laps_{laps}"
            edges = None if name in self._routes else self.layout.route_from(edge, exit, laps)
        if edges:
            self.session.api.route.add(name, edges)
            self._routes.add(name)
        return name, position
