"""The flexibility of a uniform grid as a convolution, and its inversion by conjugate gradients."""

from collections.abc import Callable

import numpy as np

from groundfit.errors import InputError, counted
from groundfit.theory import Array
from groundfit.theory.half_space.domain import Contact
from groundfit.theory.half_space.influence import MIRROR_X, MIRROR_Y, cell_flexibility

# Columns transformed at a time. A band stays in the processor's cache where a whole grid would not.
BAND = 32


class Flexibility:
    """Exactly integrated equal cells, matched at their centres, for E = 1.

    Fields are indexed [component, x, y]. The components are p, qx, qy and w, u, v, or the first
    alone if the contact is smooth.
    """

    def __init__(
        self,
        cell: tuple[float, float],
        cells: tuple[int, int],
        poisson_ratio: float,
        contact: Contact,
    ) -> None:
        from scipy import fft

        kernel = cell_flexibility(cell, cells, poisson_ratio, contact)
        components = len(kernel)
        self._cells = across, along = cells
        # Twice the size keeps the transform's periodic copies from reaching the base.
        self._padded = fft.next_fast_len(2 * across, True), fft.next_fast_len(2 * along, True)

        sign_x, sign_y = (
            np.outer(signs[:components], signs[:components])[:, :, None, None]
            for signs in (MIRROR_X, MIRROR_Y)
        )
        whole = np.zeros((components, components, *self._padded))
        whole[..., :across, :along] = kernel
        whole[..., :across, :-along:-1] = sign_y * kernel[..., 1:]
        whole[..., :-across:-1, :] = sign_x * whole[..., 1:across, :]
        self._spectrum = fft.fft(fft.rfft(whole).swapaxes(2, 3).copy(), overwrite_x=True)

        own = np.array([kernel[i, i] for i in range(components)])
        diagonal = _cosine_diagonal(_cosine_diagonal(own.swapaxes(1, 2)).swapaxes(1, 2))
        self._inverse_diagonal = (1 / diagonal).astype(np.float32)

    def displace(self, tractions: Array) -> Array:
        """The displacements under `tractions`."""
        from scipy import fft

        # One axis at a time, so that the rows of padding are never transformed.
        rows = fft.rfft(tractions, self._padded[1])
        for first in range(0, rows.shape[-1], BAND):
            band = slice(first, first + BAND)
            waves = fft.fft(rows[..., band].swapaxes(1, 2), self._padded[0])
            waves = (self._spectrum[:, :, band] * waves).sum(axis=1)
            rows[..., band] = fft.ifft(waves)[..., : self._cells[0]].swapaxes(1, 2)
        return np.asarray(fft.irfft(rows, self._padded[1])[..., : self._cells[1]])

    def _estimate(self, displacements: Array) -> Array:
        """Roughly the inverse of `displace`. It only steers the search, so singles will do."""
        from scipy import fft

        waves = fft.dctn(displacements.astype(np.float32), axes=(1, 2), norm="ortho")
        waves *= self._inverse_diagonal
        return np.asarray(fft.idctn(waves, axes=(1, 2), norm="ortho"), dtype=np.float64)

    def solve(
        self,
        imposed: Array,
        project: Callable[[Array], Array],
        tolerance: float,
        most_iterations: int,
    ) -> Array:
        """Tractions p = project(p) with project(displace(p) - imposed) = 0.

        `project` is an orthogonal projection, such as onto the cells in contact. The residual's
        norm is brought down to `tolerance` times that of project(imposed).
        """
        from scipy.sparse.linalg import LinearOperator, cg

        def operator(apply: Callable[[Array], Array]) -> "LinearOperator[np.float64]":
            return LinearOperator(
                shape=(imposed.size, imposed.size),
                matvec=lambda field: project(apply(field.reshape(imposed.shape))).ravel(),
                dtype=np.float64,
            )

        target = project(imposed).ravel()
        # At unit size, no motion is too small or too large for single precision.
        size = np.abs(target).max() or 1.0
        solution, failed = cg(
            operator(self.displace),
            target / size,
            rtol=tolerance,
            # The last step's result is only examined at the start of another.
            maxiter=most_iterations + 1,
            M=operator(self._estimate),
        )
        if failed:
            raise InputError(
                f"the half-space solver did not converge in {counted(most_iterations, 'step')}.",
                "Use fewer cells, or cells that are more nearly square.",
            )
        return np.asarray(size * solution.reshape(imposed.shape))


def _cosine_diagonal(kernel: Array) -> Array:
    """The diagonal, in the DCT-II basis, of the symmetric Toeplitz matrix along the last axis.

    d_j = Σ t_k ((m - k) cos kθ - sin kθ / sin θ) / m, with θ = π j / m. The sum takes each k > 0
    twice, and d_0 has no sine term.
    """
    from scipy import fft

    cells = kernel.shape[-1]
    k = np.arange(cells)
    weighted = kernel * np.where(k, 2, 1) / cells
    diagonal = fft.rfft(weighted * (cells - k), 2 * cells).real[..., :cells]
    sines = fft.rfft(weighted, 2 * cells).imag[..., 1:cells]
    diagonal[..., 1:] += sines / np.sin(np.pi * k[1:] / cells)
    return np.asarray(diagonal)
