"""Counter-based random numbers: word `i` of a stream is computed, never stepped to.

A stream is one 64-bit word, and its words are the output of SplitMix64 (Steele, Lea and Flood,
2014) from that state. A word serves in turn as a stream, which is how a seed, a method, a key and
a count are chained into one. Every constant here is part of the promise that a seed keeps its
result.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pandas_randci._arrays import Floats, Ints, Words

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


@functools.cache
def _family_stream(family: str) -> Words:
    return _chained(np.zeros(1, np.uint64), family.encode())


def _chained(stream: Words, labels: Iterable[int]) -> Words:
    for label in labels:
        stream = word(stream, np.array([label], np.uint64))
    return stream


def root_stream(family: str, seed: int) -> np.uint64:
    """The stream of one family of methods under a seed of any size."""
    seed_words = [(seed >> at) % 2**64 for at in range(0, max(seed.bit_length(), 1), 64)]
    root: np.uint64 = _chained(_family_stream(family), seed_words)[0]
    return root


def group_streams(root: np.uint64, key_hashes: Words, n: Ints) -> Words:
    from pandas_randci.engine import hash_kernels

    streams = np.empty(len(n), np.uint64)
    hash_kernels.chain_streams(streams, root, key_hashes, n)
    return streams


@dataclass(frozen=True)
class Spans:
    """For each group, positions ``start`` up to ``start + count`` of its `n` usable rows.

    Whatever is drawn for spans is laid out group after group, in order of position.
    """

    streams: Words
    n: Ints
    start: Ints
    count: Ints

    def uniforms(self) -> Floats:
        """One independent uniform number for each position."""
        positions = np.repeat(self.start - first_slots(self.count), self.count)
        positions += np.arange(len(positions))
        values: Floats = uniform(
            word(np.repeat(self.streams, self.count), positions.view(np.uint64))
        )
        return values


def first_slots(count: Ints) -> Ints:
    """Where each group begins when groups of these sizes are laid end to end."""
    slots: Ints = count.cumsum() - count
    return slots
