"""Chaining a seed, a method, a key and a count into the stream of one group.

Every step is part of the promise that a seed keeps its result.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import Floats, Ints, Words
from pandas_randci.engine.splitmix import uniform, word


@functools.cache
def _family_stream(family: str) -> Words:
    return _chained(np.zeros(1, np.uint64), family.encode())


def _chained(stream: Words, labels: Iterable[int]) -> Words:
    for label in labels:
        stream = word(stream, np.array([label], np.uint64))
    return stream


def root_stream(family: str, seed: int) -> np.uint64:
    """The stream of one family of methods under a seed of any size."""
    seed_words = [(seed >> shift) % 2**64 for shift in range(0, max(seed.bit_length(), 1), 64)]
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
