import re

import numpy as np
import pytest

from rampmeter.networks.freeway.driver_fit import Aim, calibrate, usual_capacity, within_reach
from rampmeter.traffic.errors import InputError


@pytest.mark.parametrize("lanes", [2, 3, 4])
@pytest.mark.parametrize("capacity", [1800, 2300])
@pytest.mark.parametrize("drop", [0.05, 0.2])
def test_the_promised_range_has_drivers_who_keep_more_than_a_step_behind(lanes, capacity, drop):
    assert calibrate(Aim(capacity, drop, lanes, 29, 0, 0.5)).parameters["tau"] > 0.5


def test_the_nearest_that_a_refusal_names_is_accepted():
    random, refused = np.random.default_rng(2), 0
    for values in random.uniform([1200, 0, 1, 20, 0], [3000, 0.4, 7, 37, 0.25], (40, 5)).tolist():
        aim = Aim(*values[:2], int(values[2]), *values[3:], 0.5)
        try:
            calibrate(aim)
        except InputError as error:
            refused += 1
            capacity, drop = re.findall(r"= ([\d.]+)", str(error))
            calibrate(aim._replace(capacity=float(capacity), drop=float(drop)))
    assert 10 < refused < 40


@pytest.mark.parametrize("lanes", range(1, 7))
@pytest.mark.parametrize(("speed", "trucks"), [(20, 0), (20, 0.25), (37, 0), (37, 0.25)])
def test_defaults_give_way_until_they_can_be_met(lanes, speed, trucks):
    usual = Aim(usual_capacity(speed, trucks), 0.07, lanes, speed, trucks, 0.5)
    aim = within_reach(usual, keep_capacity=False, keep_drop=False)
    assert aim.capacity == pytest.approx(usual.capacity, rel=0.25)
    assert calibrate(aim).model == "Krauss"


def test_usual_capacity_rises_with_speed_to_a_ceiling_and_counts_a_truck_as_two_cars():
    assert [usual_capacity(miles * 0.44704, 0) for miles in (55, 65, 75)] == [2250, 2350, 2400]
    assert usual_capacity(75 * 0.44704, 0.2) == 2000
