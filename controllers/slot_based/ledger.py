"""What the meters of `wave` know of each other: who waits, how fast they arrive, and which slots are taken."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from ...traffic.observation import Site, SlotNeeds

ARRIVAL_MEMORY = 256  # steps over which an arrival rate is averaged
ROUTE_MEMORY = 64  # vehicles over which a share is averaged
LOOK_BACK = 5  # steps for which the past is remembered


class Account:
    """One ramp's queue, arrival rate and reserved slots. A release time is given as its slot step."""

    def __init__(self, needs: SlotNeeds) -> None:
        self.needs = needs
        self.step = 0
        self.queue = 0  # at the start of the step
        self.waited = 0  # steps for which the head of the queue has been there
        self.rate = 0.0  # arrivals per step
        self.following: Account | None = None  # the next ramp
        self.downstream: list[tuple[Account, int]] = []  # every ramp ahead, and the steps that a slot takes to it
        self.shares: list[float] = []  # of this ramp's vehicles, those that pass each of them
        self._arrived = self._reports = self._head_since = 0
        self._passings: list[int] = []  # sorted steps in which a vehicle from upstream is in the target slot
        self._closed: list[int] = []  # sorted release times that such vehicles forbid

    def begin_step(self, step: int, queue: int, arrived: int) -> None:
        if queue <= arrived - self._arrived:  # nobody was left from the step before
            self._head_since = step
        self.rate += (arrived - self._arrived - self.rate) / ARRIVAL_MEMORY
        self.step, self.queue, self.waited, self._arrived = step, queue, step - self._head_since, arrived
        for steps in self._passings, self._closed:
            del steps[: bisect_left(steps, step - LOOK_BACK)]

    def route(self, passes: int | None) -> Iterator[tuple["Account", int, float]]:
        """For each ramp that the head passes: its account, the step in which a release now gets there, the share.

        A vehicle that does not say how many it `passes` is taken to go as far as most that did.
        """
        if passes is None:
            passes = sum(share >= 0.5 for share in self.shares)
        for (other, lag), share in zip(self.downstream[:passes], self.shares, strict=False):
            yield other, self.step + lag, share

    def note_release(self, passes: int | None) -> None:
        """Reserve the vehicle's slot at each ramp that it `passes`, and update the shares."""
        self._head_since = self.step + 1
        for other, due, _ in self.route(passes):
            other.book(due)
        if passes is not None:
            self._reports += 1
            memory = min(self._reports, ROUTE_MEMORY)
            self.shares = [share + ((hop < passes) - share) / memory for hop, share in enumerate(self.shares)]

    def book(self, due: int) -> None:
        """A vehicle from upstream will be in the slot that is this ramp's target in step `due`."""
        insort(self._passings, due)
        for step in self.closed_by(due):
            if self.is_open(step):
                insort(self._closed, step)

    def closed_by(self, due: int, vehicles: int = 1) -> range:
        """The release times lost to so many vehicles in a row, of which the first passes in step `due`."""
        return range(due - self.needs.behind, due + vehicles + self.needs.ahead)

    def count_open(self, steps: range) -> int:
        return len(steps) - (bisect_left(self._closed, steps.stop) - bisect_left(self._closed, steps.start))

    def is_open(self, step: int) -> bool:
        return self.count_open(range(step, step + 1)) == 1

    def clear_before(self, due: int) -> int:
        """The empty slots in a row just ahead of the one that passes in step `due`, up to LOOK_BACK."""
        earlier = bisect_left(self._passings, due)
        return min(due - self._passings[earlier - 1] - 1, LOOK_BACK) if earlier else LOOK_BACK

    def backlog(self, due: int) -> float:
        """The queue to expect when a vehicle that passes in step `due` first holds this ramp back."""
        meanwhile = range(self.step, self.closed_by(due).start)
        return max(self.queue + self.rate * len(meanwhile) - self.count_open(meanwhile), 0.0)


def open_accounts(site: Site) -> list[Account]:
    """An account for each ramp, linked in driving order. Without slots, each only follows its arrivals."""
    if not site.slot_needs:
        return [Account(SlotNeeds(0, 0, 0)) for _ in site.ramps]
    accounts = [Account(needs) for needs in site.slot_needs]
    for ramp, account in enumerate(accounts):
        here, lag = ramp, 0
        while (following := site.downstream[here]) not in (None, ramp):
            lag += site.slot_needs[here].steps_to_next
            account.downstream.append((accounts[following], lag))
            here = following
        if (following := site.downstream[ramp]) is not None:
            account.following = accounts[following]
        # Until a vehicle has reported, all are taken to pass the next ramp and no other.
        account.shares = [float(hop == 0) for hop in range(len(account.downstream))]
    return accounts
