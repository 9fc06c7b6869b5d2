"""Random numbers inside kernels, from a state that the caller owns (Vigna's xorshift128+)."""

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel


def random_state(*seed: int) -> Array:
    """A new state, which the functions below advance in place."""
    return np.random.SeedSequence(seed).generate_state(2, np.uint64)


@kernel
def uniform(state: Array) -> float:
    """A number in [0, 1)."""
    a, b = state[0], state[1]
    a ^= a << np.uint64(23)
    a ^= b ^ (a >> np.uint64(18)) ^ (b >> np.uint64(5))
    state[0], state[1] = b, a
    # The top 53 bits of the sum, which are as many as a float holds.
    return np.int64((a + b) >> np.uint64(11)) * 2.0**-53


@kernel
def below(state: Array, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(state) * count)
