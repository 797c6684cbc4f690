"""The processor's instructions that Numba has no word for."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir

from pandas_randci.engine.jit import IS_COMPILING, instruction


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """``prefetch(array, flat_index)`` starts loading that element, and never faults."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        call = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        for_reading, keep_close, as_data = flag(0), flag(3), flag(1)
        builder.call(call, [address, for_reading, keep_close, as_data])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


def _loader(bits: int) -> Callable[[int], Any]:
    """``load(address)`` gives the bits that lie there as an int64, aligned or not."""

    def load(typing_context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pointer = builder.inttoptr(arguments[0], ir.IntType(bits).as_pointer())
            return builder.zext(builder.load(pointer, align=1), ir.IntType(64))

        return numba.int64(numba.int64), generate

    return instruction(load)


prefetch = instruction(_prefetch) if IS_COMPILING else lambda array, index: None
load_1_byte, load_4_bytes, load_8_bytes = _loader(8), _loader(32), _loader(64)
