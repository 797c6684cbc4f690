"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir

from pandas_randci.engine import splitmix

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile without the GIL, and keep the machine code on disk where that is possible."""
    # No fastmath: reordered arithmetic would make a seed's result depend on the processor.
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found no folder that it may write to.
        return cast(F, numba.njit(**options)(function))


def helper(function: F) -> F:
    """Let kernels call `function`, which stays a plain function for everything else."""
    return cast(F, numba.extending.register_jitable(error_model="numpy")(function))


helper(splitmix.word)
helper(splitmix.uniform)


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """In a kernel, ``prefetch(array, flat_index)`` starts loading that element and never faults."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        for_reading, keep_close, as_data = flag(0), flag(3), flag(1)
        builder.call(instruction, [address, for_reading, keep_close, as_data])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


prefetch: Callable[[Any, Any], None] = numba.extending.intrinsic(_prefetch)
