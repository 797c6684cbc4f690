"""Counter-based random numbers: word `i` of a stream is computed, never stepped to.

A stream is one 64-bit word, and its words are the output of SplitMix64 (Steele, Lea and Flood,
2014) from that state. A word serves in turn as a stream, which is how a seed, a method, a key and
a count are chained into one. Every constant here is part of the promise that a seed keeps its
result.
"""

from typing import Any

import numpy as np

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MULTIPLIER_1 = np.uint64(0xBF58476D1CE4E5B9)
_MULTIPLIER_2 = np.uint64(0x94D049BB133111EB)
_U1, _U12, _U27, _U30, _U31 = (np.uint64(bits) for bits in (1, 12, 27, 30, 31))


def word(stream: Any, counter: Any) -> Any:
    """Word number `counter` of `stream`: uint64 arrays, or uint64 scalars inside a kernel."""
    state = stream + (counter + _U1) * _GAMMA
    state = (state ^ (state >> _U30)) * _MULTIPLIER_1
    state = (state ^ (state >> _U27)) * _MULTIPLIER_2
    return state ^ (state >> _U31)


def uniform(random_word: Any) -> Any:
    """A float strictly between 0 and 1 from a word's top 52 bits."""
    return ((random_word >> _U12) + 0.5) * 2.0**-52
