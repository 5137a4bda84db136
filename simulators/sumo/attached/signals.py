"""The traffic lights on the ramps."""

from collections.abc import Iterable, Sequence
from typing import Any

from ....networks.attached import AttachedRamp, Signal

_OUR_PROGRAM = "online"  # SUMO's name for a state set from outside
_STOPS = set("ryYu")  # the letters of a state at which a driver must stop


class Light:
    """One signal. It runs its own program until that would meter a ramp, or until a meter switches it.

    A program that stops other roads too runs a junction, and is never touched.
    """

    def __init__(self, api: Any, views: Sequence[Signal], keeps_program: bool) -> None:
        """`views` has the signal as each of its ramps sees it."""
        self.id, self._lights, self._keeps_program = views[0].id, api.trafficlight, keeps_program
        self._links = {link for view in views for link in view.links}
        self._foreign = {link for view in views for link in view.foreign_links}
        # g, which yields, wins over G.
        self._green = [max(letters) for letters in zip(*(view.open_state for view in views), strict=True)]
        self._state = list(self._green)
        self._program: str | None = None
        self.is_set_aside = False
        self.stops_ramp = False  # by its own program, which goes on
        self.check()

    def check(self) -> None:
        """Look at the running program, which the scenario's own timetable may have changed."""
        program = self._lights.getProgram(self.id)
        if program == self._program:
            return
        logics = [logic for logic in self._lights.getAllProgramLogics(self.id) if logic.programID == program]
        states = [phase.state for logic in logics for phase in logic.phases]
        stopped = {link for state in states for link, letter in enumerate(state) if letter in _STOPS}
        is_meter = bool(stopped & self._links) and not stopped & self._foreign and not self._keeps_program
        self.is_set_aside |= is_meter
        if self._program == _OUR_PROGRAM:
            self._lights.setProgram(self.id, _OUR_PROGRAM)
            self._show()
            return
        self._program = program
        if states:  # a link that is never stopped keeps the right of way that the user gave it
            own = enumerate(states[0])
            self._green = [self._green[link] if link in stopped & self._links else letter for link, letter in own]
            self._state = list(self._green)
        if is_meter:
            self._show()
        else:
            self.stops_ramp |= bool(stopped & self._links)

    def switch(self, links: Iterable[int], colour: str) -> None:
        """`colour` is "G", "y" or "r"."""
        before = list(self._state)
        for link in links:
            self._state[link] = self._green[link] if colour == "G" else colour
        if self._state != before:
            self._show()

    def _show(self) -> None:
        self._program = _OUR_PROGRAM
        self._lights.setRedYellowGreenState(self.id, "".join(self._state))


def lights_of(api: Any, ramps: Sequence[AttachedRamp], keeps_programs: bool) -> dict[str, Light]:
    """By id. Several ramps may share a signal."""
    views: dict[str, list[Signal]] = {}
    for signal in (signal for ramp in ramps for signal in ramp.signals):
        views.setdefault(signal.id, []).append(signal)
    return {name: Light(api, its, keeps_programs) for name, its in views.items()}
