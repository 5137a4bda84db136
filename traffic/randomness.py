"""Random numbers that are looked up, not drawn in turn.

The n-th number of a stream depends on the seed, the stream and n alone. So no engine, policy or duration
can shift what another sees, and a long run need not store what it has drawn.
"""

from enum import IntEnum
from typing import Any

import numpy as np

from .compiled import jitable


class RandomStream(IntEnum):
    ARRIVAL = 0  # by slot step
    EXIT = 1  # this one and the next two by the vehicle's place in its ramp's order of arrival
    CONNECTED = 2
    HUMAN = 3
    START = 4


def stream_key(seed: int, stream: RandomStream, ramp: int) -> np.uint64:
    return np.random.SeedSequence([seed, stream, ramp]).generate_state(1, np.uint64)[0]


@jitable
def uniform(key: np.uint64, index: Any) -> Any:
    """Number `index` (uint64, one or an array) of a stream, in [0, 1), by the SplitMix64 generator."""
    bits = key + index * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


def uniforms(seed: int, stream: RandomStream, ramp: int, count: int) -> np.ndarray:
    """The first `count` numbers of a stream."""
    return uniform(stream_key(seed, stream, ramp), np.arange(count, dtype=np.uint64))
