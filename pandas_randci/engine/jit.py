"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from pandas_randci.engine import splitmix

F = TypeVar("F", bound=Callable[..., object])

IS_COMPILING: bool = not numba.config.DISABLE_JIT

# Numba checks only a kernel's own file for changes, not the files whose code and constants it
# inlines. It names the cached copy after the kernel, so the name carries a digest of them all.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def kernel(function: F) -> F:
    """Compile without the GIL, and keep the machine code on disk where that is possible."""
    function.__qualname__ += f"_{_DIGEST}"
    # No fastmath: reordered arithmetic would make a seed's result depend on the processor.
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found no folder that it may write to.
        return cast(F, numba.njit(**options)(function))


def helper(function: F) -> F:
    """Let kernels call `function`, which stays a plain function for everything else."""
    return cast(F, numba.extending.register_jitable(error_model="numpy")(function))


def instruction(typed: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function for kernels from one that gives its signature and writes its LLVM code."""
    return cast(Callable[..., Any], numba.extending.intrinsic(typed))


helper(splitmix.word)
helper(splitmix.uniform)
