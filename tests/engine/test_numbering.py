"""The kernels that number integers and texts, against sorted Python sets."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pandas_randci.engine import integer_keys, key_kernels, text_kernels, text_keys
from pandas_randci.sources.keys import arrow_text
from tests.long_path import long_path

LOWEST, HIGHEST = -(2**63), 2**63 - 1
TEXT_TYPES = [
    pa.string(),
    pa.large_string(),
    *([pa.string_view()] if hasattr(pa, "string_view") else []),
]
quick = settings(max_examples=60, derandomize=True, deadline=None)


@pytest.fixture(autouse=True, scope="module")
def _long_path_with_small_tables():
    with long_path() as patch:
        for module in (integer_keys, text_keys):
            patch.setattr(module, "_FIRST_SLOTS", 8)
        patch.setattr(arrow_text, "_ROWS_PER_BLOCK", 37)
        yield


def plainly_numbered(keys, missing=None):
    distinct = sorted(set(keys) - {missing})
    code_of = {key: code for code, key in enumerate(distinct)} | {missing: -1}
    return [code_of[key] for key in keys], distinct


def assert_integers(keys, missing=None):
    codes, distinct = integer_keys.number_integers(keys, missing)
    assert (codes.tolist(), distinct.tolist()) == plainly_numbered(keys.tolist(), missing)


def assert_texts(column):
    codes, distinct = arrow_text.number_text(column)
    assert (codes.tolist(), distinct.to_pylist()) == plainly_numbered(column.to_pylist())


@quick
@given(
    start=st.sampled_from([LOWEST, -(2**31) - 9, -9, 2**31 - 9, 2**32 - 9, HIGHEST - 20]),
    steps=st.lists(st.integers(0, 20), min_size=1, max_size=60),
    far=st.lists(st.sampled_from([LOWEST, -1, 0, HIGHEST]) | st.integers(LOWEST, HIGHEST)),
    missing=st.sampled_from([None, LOWEST]),
)
def test_dense_and_sparse_integers(start, steps, far, missing):
    dense = [start + step for step in steps]
    for keys in (dense, dense + far + dense):
        assert_integers(np.array(keys), missing)
        assert_integers(np.array(keys)[::-2], missing)


@pytest.mark.parametrize("dtype", ["int8", "uint8", "int32", "uint32"])
def test_narrow_integers_at_their_ends(dtype):
    limits = np.iinfo(dtype)
    for keys in ([limits.max, limits.min, 1], [limits.max, limits.max - 2]):
        assert_integers(np.array(keys * 100, dtype))


def test_bools_and_nothing_but_missing_keys():
    assert_integers(np.array([True, False, True]))
    assert_integers(np.full(9, -1), missing=-1)


def test_integers_that_want_the_same_slot():
    candidates = np.arange(-(10**5), 10**5) * 10**9
    with np.errstate(over="ignore"):
        crowded = candidates[key_kernels.stir(candidates.view(np.uint64)) % np.uint64(512) == 511]
    assert len(crowded) > 100
    assert_integers(np.random.default_rng(0).choice(crowded, 2000))


@pytest.mark.parametrize("size", [3, 46_341, 2**31 - 1])
def test_pairs_whose_joint_number_may_pass_32_bits(size):
    left, right = np.random.default_rng(0).choice([-1, 0, 1, size - 1], (2, 200)).astype(np.int32)
    codes, *sides = integer_keys.number_pairs(left, right, size)
    pairs = [None if -1 in pair else pair for pair in zip(left, right, strict=True)]
    assert (codes.tolist(), list(zip(*sides, strict=True))) == plainly_numbered(pairs)


@pytest.mark.parametrize("kind", TEXT_TYPES, ids=str)
@quick
@given(
    chunks=st.lists(
        st.tuples(st.lists(st.none() | st.text("a\0é😀", max_size=20)), st.integers(0, 9)),
        min_size=1,
        max_size=5,
    )
)
def test_chunks_of_text_that_start_inside_their_buffers(kind, chunks):
    sliced = [pa.array(["unseen"] * skip + own * 2 + ["x"], kind)[skip:-1] for own, skip in chunks]
    assert_texts(pa.chunked_array([*sliced, pa.array([""], kind)]))


@pytest.mark.parametrize("kind", TEXT_TYPES, ids=str)
def test_texts_that_differ_in_one_byte_or_in_length_alone(kind):
    """A slot holds only a text's two ends, so those that share them collide."""
    words = [
        "a" * at + letter + "a" * (length - at)
        for length in [*range(42), 300]
        for at in range(length + 1)
        for letter in "ab"
    ]
    assert_texts(pa.chunked_array([pa.array(words, kind), pa.array(words[::-1], kind)]))


@pytest.mark.parametrize("kind", TEXT_TYPES, ids=str)
def test_only_missing_or_empty_texts(kind):
    for words in ([None] * 9, [""] * 9, ["", None] * 9):
        assert_texts(pa.chunked_array([pa.array(words, kind)]))


def test_a_missing_text_may_have_bytes_under_it():
    _, offsets, data = pa.array(["a", "b", "c", "a"]).buffers()
    validity = pa.py_buffer(bytes([0b0101]))
    assert_texts(pa.chunked_array([pa.StringArray.from_buffers(4, offsets, data, validity)]))


def test_more_texts_than_fit_the_cache():
    numbers = np.random.default_rng(0).integers(0, 10**5, 4 * text_kernels._SLOTS_IN_CACHE)
    assert_texts(pa.chunked_array([[f"user {own}" if own % 9 else None for own in numbers]]))
