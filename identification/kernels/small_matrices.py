"""Matrices of a few rows, for kernels. At this size a call into LAPACK costs more than the arithmetic."""

import numpy as np

from ...common.arrays import Floats
from ...common.kernels import kernel_for

MATRIX = "float64[:, :]"  # any layout, so that each is compiled once


@kernel_for(f"float64[:, ::1]({MATRIX}, {MATRIX})")
def product(left: Floats, right: Floats) -> Floats:
    result = np.zeros((left.shape[0], right.shape[1]))
    for i in range(left.shape[0]):
        for k in range(left.shape[1]):
            for j in range(right.shape[1]):
                result[i, j] += left[i, k] * right[k, j]
    return result


@kernel_for(f"float64[:, ::1]({MATRIX})")
def inverted(matrix: Floats) -> Floats:
    """Of a positive definite matrix, by Gauss-Jordan in place."""
    inverse, size = matrix.copy(), len(matrix)
    for k in range(size):
        pivot, inverse[k, k] = inverse[k, k], 1.0
        if not 0 < abs(pivot) < np.inf:
            raise np.linalg.LinAlgError("the matrix is singular")
        for j in range(size):
            inverse[k, j] /= pivot
        for i in range(size):
            if i != k:
                factor, inverse[i, k] = inverse[i, k], 0.0
                for j in range(size):
                    inverse[i, j] -= factor * inverse[k, j]
    return inverse
