"""The compiled loops that number text where it lies. A text is an address and a length."""

from typing import Any

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Ints
from pandas_randci.engine.instructions import load_1_byte, load_4_bytes, load_8_bytes, prefetch
from pandas_randci.engine.jit import helper, kernel
from pandas_randci.engine.key_kernels import stir

# A slot of the table holds a text's two ends, which with its length tell up to 16 bytes apart.
SLOT_WIDTH = 4
_HEAD, _TAIL, _LENGTH, _CODE = range(SLOT_WIDTH)
# Arrow's view of a text is four int32: its length, then the text itself if it is short.
_VIEW_LENGTH, _VIEW_TEXT, _VIEW_BUFFER, _VIEW_OFFSET = range(4)
_LONGEST_IN_VIEW = 12
# With many texts the time goes to waiting for a slot, so it is asked for this many rows ahead.
_AHEAD = 16
_SLOTS_IN_CACHE = 1 << 14


@kernel
def locate_views(
    addresses: Ints, lengths: Ints, views: AnyArray, first_view: int, buffers: Ints
) -> None:
    """`first_view` is the address of `views`, and `buffers` are those of the long texts."""
    for row in range(len(views)):
        lengths[row] = views[row, _VIEW_LENGTH]
        # The view of a missing text may hold anything.
        buffer = min(np.uint64(views[row, _VIEW_BUFFER]), np.uint64(len(buffers) - 1))
        inside, outside = first_view + 16 * row + 4, buffers[buffer] + views[row, _VIEW_OFFSET]
        addresses[row] = inside if lengths[row] <= _LONGEST_IN_VIEW else outside


@helper
def _ends(address: int, length: int) -> tuple[Any, Any]:
    """Read no byte past the text."""
    if length >= 8:
        return load_8_bytes(address), load_8_bytes(address + length - 8)
    if length >= 4:
        return load_4_bytes(address), load_4_bytes(address + length - 4)
    if length > 0:
        tail = load_1_byte(address + length // 2) << 8 | load_1_byte(address + length - 1)
        return load_1_byte(address), tail
    return 0, 0


@helper
def _hash(address: int, length: int) -> Any:
    head, tail = _ends(address, length)
    mixed = stir(head + length)
    for byte in range(8, length - 8, 8):
        mixed = stir(mixed ^ np.uint64(load_8_bytes(address + byte)))
    return stir(mixed ^ np.uint64(tail))


@helper
def _same_middle(one: int, other: int, length: int) -> bool:
    difference = 0
    for byte in range(8, length - 8, 8):
        difference |= load_8_bytes(one + byte) ^ load_8_bytes(other + byte)
    return difference == 0


@kernel
def look_up_texts(
    codes: Codes, table: Ints, distinct: Ints, count: int, addresses: Ints, lengths: Ints
) -> tuple[int, int]:
    """Number texts until `distinct`, their addresses and lengths, is full. A length of -1 gets -1.

    Gives the rows done, and the count of distinct texts.
    """
    last_slot = np.uint64(len(table) - 1)
    for row in range(len(codes)):
        address, length = addresses[row], lengths[row]
        if length < 0:
            codes[row] = -1
            continue
        if len(table) > _SLOTS_IN_CACHE and row + _AHEAD < len(codes):
            soon = _hash(addresses[row + _AHEAD], lengths[row + _AHEAD]) & last_slot
            prefetch(table, SLOT_WIDTH * np.int64(soon))
        head, tail = _ends(address, length)
        slot = _hash(address, length) & last_slot
        while True:
            code = table[slot, _CODE]
            if code < 0:
                if count == distinct.shape[1]:
                    return row, count
                table[slot, _HEAD], table[slot, _TAIL], table[slot, _LENGTH] = head, tail, length
                distinct[0, count], distinct[1, count] = address, length
                table[slot, _CODE] = code = count
                count += 1
                break
            if (
                table[slot, _HEAD] == head
                and table[slot, _TAIL] == tail
                and table[slot, _LENGTH] == length
                and (length <= 16 or _same_middle(address, distinct[0, code], length))
            ):
                break
            slot = (slot + np.uint64(1)) & last_slot
        codes[row] = code
    return len(codes), count


@kernel
def copy_texts(data: AnyArray, addresses: Ints, offsets: Ints) -> None:
    for text in range(len(addresses)):
        for byte in range(offsets[text + 1] - offsets[text]):
            data[offsets[text] + byte] = load_1_byte(addresses[text] + byte)
