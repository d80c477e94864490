"""The preconditioner, for scipy's solvers."""

from typing import Any, Optional, Sequence

import numpy
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from . import _core
from .arrays import Array, numbers_in, whole_numbers_in
from .entries import as_text
from .errors import InputError


def _summand(number: int, matrix: Any, indices: Any, regions: Any,
             coefficient: float) -> tuple[Array, Array, Array, Array, Array, float]:
    what = f"subdomain {number}"
    try:
        entries = scipy.sparse.coo_matrix(matrix)
    except (TypeError, ValueError) as error:
        raise InputError(f"The matrix of {what} cannot be read: {error}") from None
    values = numbers_in(entries.data, f"The entries of {what}")
    rows = whole_numbers_in(indices, f"The indices of {what}")
    if rows.ndim != 1 or entries.shape != (len(rows), len(rows)):
        raise InputError(f"The matrix of {what} has the shape {entries.shape}, and its indices"
                         f" {rows.shape}. It must be square, with an index for each row.")
    own_regions = whole_numbers_in([] if regions is None else regions, f"The regions of {what}")
    if (rows < 0).any() or (own_regions < 0).any() or (own_regions >= 2**32).any():
        raise InputError(f"The indices and the regions of {what} must not be negative.")
    return (entries.row.astype(numpy.uint32), entries.col.astype(numpy.uint32), values,
            rows.astype(numpy.uint64), own_regions.astype(numpy.uint32).ravel(), float(coefficient))


class BDDC(LinearOperator):  # type: ignore[misc]
    """Approximates the inverse of K = Σ R_iᵀ K_i R_i, on this process alone.

        M = emi.BDDC(matrices, indices)
        u, failed = scipy.sparse.linalg.cg(K, f, M=M)

    `matrices` are the K_i of a scalar diffusion problem: symmetric, and singular at most on
    constants. `indices` has for each the global index of its rows. For a solution that jumps,
    `regions` has for each the continuous region of its rows. Only the scaling "rho" needs
    `coefficients`. The other choices are the entries of `Solver/BDDC`, such as
    `primal_space="averages"` or `scaling="stiffness"`.
    """

    def __init__(self, matrices: Sequence[Any], indices: Sequence[Any], *, dimension: int = 2,
                 regions: Optional[Sequence[Any]] = None,
                 coefficients: Optional[Sequence[float]] = None, **choices: Any) -> None:
        n = len(matrices)
        regions = [None] * n if regions is None else regions
        coefficients = [1.0] * n if coefficients is None else coefficients
        if n == 0 or {len(indices), len(regions), len(coefficients)} != {n}:
            raise InputError("BDDC needs at least one matrix, and for each its indices, and any"
                             " regions and coefficients.")
        if dimension not in (2, 3):
            raise InputError(f"The dimension is {dimension}, but must be 2 or 3.")
        summands = [_summand(k, *given)
                    for k, given in enumerate(zip(matrices, indices, regions, coefficients))]
        used = numpy.unique(numpy.concatenate([summand[3] for summand in summands]))
        if len(used) == 0 or used[-1] + 1 != len(used):
            raise InputError("The indices must count from 0, and leave none out.")
        names = {name.replace("cut_off", "cut-off").replace("_", " ").capitalize():
                 as_text(value, name) for name, value in choices.items()}
        self._core = _core.Preconditioner(summands, len(used), int(dimension), names)
        super().__init__(float, (len(used), len(used)))

    @property
    def n_coarse_dofs(self) -> int:
        """The size of the coarse problem."""
        return self._core.n_coarse_dofs()

    def _matvec(self, vector: Array) -> Array:
        if numpy.iscomplexobj(vector):
            return numpy.asarray(self._matvec(vector.real) + 1j * self._matvec(vector.imag))
        return numpy.frombuffer(self._core.apply(numbers_in(vector, "The vector").ravel()))

    def _adjoint(self) -> "BDDC":
        return self
