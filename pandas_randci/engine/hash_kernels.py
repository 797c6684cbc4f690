"""Compiled hashes of groups, of text keys and of batches of rows."""

from typing import Any

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Ints, Words
from pandas_randci.engine.jit import kernel
from pandas_randci.engine.splitmix import word

_U32 = np.uint64(32)


@kernel
def chain_streams(streams: Words, root: np.uint64, key_hashes: Words, n: Ints) -> None:
    for group in range(len(n)):
        streams[group] = word(word(root, key_hashes[group]), np.uint64(n[group]))


@kernel
def hash_bytes(hashes: Words, data: AnyArray, offsets: Ints) -> None:
    """Chain the bytes of each string into its hash."""
    for item in range(len(hashes)):
        state = hashes[item]
        for byte in range(offsets[item], offsets[item + 1]):
            state = word(state, np.uint64(data[byte]))
        hashes[item] = state


@kernel
def fingerprint(codes: Codes, value_bits: Words) -> Any:
    """A hash that changes when any row's group, value or place does."""
    total = np.uint64(0)
    for row in range(len(codes)):
        total += word(value_bits[row], (np.uint64(row) << _U32) + np.uint64(codes[row] + 1))
    return total
