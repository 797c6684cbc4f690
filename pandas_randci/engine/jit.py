"""How kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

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
