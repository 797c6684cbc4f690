"""Numbering a long Arrow column of text without copying it.

On 5 million rows a whole call takes 1.7 to 2.9 times as long with Arrow's `dictionary_encode`.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pandas_randci.common.arrays import AnyArray, Codes, Ints
from pandas_randci.engine import integer_keys
from pandas_randci.engine.threads import slices

_OFFSET_TYPES = {"string": np.int32, "large_string": np.int64}
_ROWS_PER_BLOCK = 1 << 15


def can_hash_in_place(column: Any) -> bool:
    if len(column) < integer_keys.LEAST_ROWS or str(column.type) not in (
        *_OFFSET_TYPES,
        "string_view",
    ):
        return False
    from pandas_randci.engine.jit import IS_COMPILING

    return IS_COMPILING


def number_text(column: Any) -> tuple[Codes, Any]:
    """Each row's code, and the distinct texts in order."""
    from pandas_randci.engine.text_keys import number_texts

    in_order = []

    def locate(rows: slice) -> Iterator[tuple[Ints, Ints]]:
        for chunk in column[rows].chunks:
            yield from (_locate(chunk[block]) for block in slices(len(chunk), _ROWS_PER_BLOCK))

    def rank(data: AnyArray, offsets: Ints) -> Codes:
        texts = pa.LargeStringArray.from_buffers(
            len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data)
        )
        order = pc.sort_indices(texts)
        in_order.append(texts.take(order))
        ranks = np.empty(len(texts), np.int32)
        ranks[order.to_numpy()] = np.arange(len(texts))
        return ranks

    codes = number_texts(len(column), locate, rank)
    return codes, in_order[0]


def _locate(texts: Any) -> tuple[Ints, Ints]:
    """The address and the length of each text; a missing one has the length -1."""
    from pandas_randci.engine import text_kernels

    _, layout, *data = texts.buffers()
    starts = np.array([getattr(buffer, "address", 0) for buffer in data] or [0], np.int64)
    first, last = texts.offset, texts.offset + len(texts)
    if str(texts.type) in _OFFSET_TYPES:
        offsets = np.frombuffer(layout, _OFFSET_TYPES[str(texts.type)], last + 1)[first:]
        offsets = offsets.astype(np.int64, copy=False)
        addresses, lengths = offsets[:-1] + starts[0], offsets[1:] - offsets[:-1]
    else:
        views = np.frombuffer(layout, np.int32, 4 * last).reshape(-1, 4)[first:]
        addresses, lengths = np.empty((2, len(texts)), np.int64)
        text_kernels.locate_views(addresses, lengths, views, views.ctypes.data, starts)
    if texts.null_count:
        lengths[texts.is_null().to_numpy(zero_copy_only=False)] = -1
    return addresses, lengths
