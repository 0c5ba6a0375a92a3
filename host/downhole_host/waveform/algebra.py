"""Symmetric, positive definite matrices."""

import numpy as np
from scipy.linalg import cholesky, lapack

from downhole.arrays import Floats


def whitener(matrix: Floats) -> Floats:
    """The lower triangle W for which WᵀW is the matrix's inverse."""
    root: Floats = lapack.dtrtri(cholesky(matrix, lower=True), lower=True, overwrite_c=True)[0]
    return root


def inverse(matrix: Floats) -> Floats:
    root = whitener(matrix)
    return np.asarray(root.T @ root)
