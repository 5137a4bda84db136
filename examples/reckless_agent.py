"""An agent that turns every meter off, with and without the shield, on a one-lane road and an attached one.

python examples/reckless_agent.py [SECONDS [SEEDS]]
"""

import sys

import numpy as np
import pandas as pd

from rampmeter.analysis import time_to_collision_statistics
from rampmeter.envs import FreewayEnv
from rampmeter.experiments import load_scenario

duration = float(sys.argv[1]) if len(sys.argv) > 1 else 900
seeds = range(1, 1 + (int(sys.argv[2]) if len(sys.argv) > 2 else 5))
rows = []
for scenario in load_scenario("ring-short"), load_scenario("corridor", {"run.sample_period": 1}):
    for shield in False, True:
        with FreewayEnv(scenario, duration, shield=shield, record=True) as env:
            for seed in seeds:
                env.reset(seed=seed)
                while not any(env.step(np.ones(len(env.ramps)))[2:4]):
                    pass
                record = env.result()
                unsafe = time_to_collision_statistics(record, unsafe=3).unsafe
                hours = record.summary["total_time_spent"] / 3600
                rows.append({"road": scenario.name, "shield": shield, **unsafe, "vehicle-hours": hours})
print("Pair-seconds within 3 s of a collision, and time spent, as means over the seeds:")
print(pd.DataFrame(rows).groupby(["road", "shield"], sort=False).mean().round(1))
