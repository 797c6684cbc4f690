"""Square roots of sample covariance matrices, and the paper's repairs of singular ones.

Everything goes through the correlations, so that the columns' scales cannot make a sound matrix
look singular.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from pandas_randci.common.arrays import Floats, Ints, Mask
from pandas_randci.common.messages import Message, joined

REPAIRS = ("raise", "ridge", "identity")
# Exactly collinear columns leave eigenvalues of the order of the sums' rounding error.
_LEAST_EIGENVALUE = 1e-11
_LEAST_LOADING = 1e-4
_LEAST_RIDGE = 1e-9


@dataclass(frozen=True)
class Roots:
    """For each group: the symmetric S^½, its inverse, and the logarithm of its determinant."""

    root: Floats
    inverse: Floats
    log_determinant: Floats
    singular: Mask


def covariance_roots(correlations: Floats, std: Floats, n: Ints, repair: str) -> Roots:
    """`std` is groups × columns. Groups without a covariance get a placeholder."""
    identity = np.eye(std.shape[1])
    singular = np.linalg.eigvalsh(correlations)[:, 0] < _LEAST_EIGENVALUE
    singular |= n <= len(identity)
    std = np.where(std > 0, std, 1.0)
    correlations = correlations.copy()
    if repair == "ridge":
        ridge = np.maximum(1 / np.maximum(n[singular], 1) ** 2.0, _LEAST_RIDGE)
        correlations[singular] += ridge[:, None, None] * identity
    else:
        correlations[singular], std[singular] = identity, 1.0

    return Roots(*_symmetric_roots(correlations, std), singular)


def _symmetric_roots(correlations: Floats, std: Floats) -> tuple[Floats, Floats, Floats]:
    """S = L Lᵀ, and S^½ = L Qᵀ with Q the rotation in L's polar decomposition.

    With the widest column first, this stays accurate where the small eigenvalues of S itself would
    be lost in rounding.
    """
    order = np.argsort(-std, axis=1, kind="stable")
    std = np.take_along_axis(std, order, axis=1)
    cholesky = np.linalg.cholesky(_reordered(correlations, order))
    left, _, right = np.linalg.svd((std / std[:, :1])[:, :, None] * cholesky)
    rotation, back = left @ right, np.argsort(order, axis=1)
    root = std[:, :, None] * (cholesky @ rotation.transpose(0, 2, 1))
    inverse = rotation @ np.linalg.inv(cholesky) / std[:, None, :]
    log_determinant = (np.log(std) + np.log(np.diagonal(cholesky, axis1=1, axis2=2))).sum(axis=1)
    return _reordered(root, back), _reordered(inverse, back), log_determinant


def _reordered(matrices: Floats, order: Ints) -> Floats:
    return matrices[np.arange(len(order))[:, None, None], order[:, :, None], order[:, None, :]]


def why_singular(correlation: Floats, n: int, labels: list[object]) -> Message:
    """The cause of one singular matrix, with the columns at fault."""

    def named(mask: Mask) -> Message:
        return joined(", ", [Message("{label!r}", label=label) for label in compress(labels, mask)])

    if n <= len(labels):
        return Message(
            "{n} complete rows are too few for the {columns} columns {labels}",
            n=n,
            columns=len(labels),
            labels=named(np.ones(len(labels), bool)),
        )
    constant = np.diagonal(correlation) == 0
    eigenvalues, vectors = np.linalg.eigh(correlation)
    loadings = np.linalg.norm(vectors[:, eigenvalues < _LEAST_EIGENVALUE], axis=1)
    causes = {"constant: ": constant, "collinear: ": (loadings > _LEAST_LOADING) & ~constant}
    return joined(
        "; ", [Message(cause) + named(mask) for cause, mask in causes.items() if mask.any()]
    )
