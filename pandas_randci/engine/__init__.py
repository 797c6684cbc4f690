"""Random streams and the compiled kernels that make per-group sums. Private; no pandas.

The ``*_kernels`` modules import Numba, so the others import them on first use.
"""
