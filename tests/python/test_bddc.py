"""BDDC for scipy's solvers, on a Laplace problem that scipy assembles."""

import unittest

import emi
import numpy
from harness import main
from scipy import sparse
from scipy.sparse import linalg


def squares(n_subdomains, n_elements, coefficient=lambda i, j: 1):
    """Bilinear elements on a square that is held at its left side."""
    def line(diagonal, beside):
        ends = numpy.r_[0.5, numpy.ones(n_elements - 1), 0.5]
        return sparse.diags([beside, diagonal * ends, beside], [-1, 0, 1], [n_elements + 1] * 2)
    stiffness, mass = line(2, -1), line(2 / 3, 1 / 6)
    square = sparse.csr_matrix(sparse.kron(stiffness, mass) + sparse.kron(mass, stiffness))
    n = n_subdomains * n_elements + 1
    numbers = numpy.arange(-n, n * n - n).reshape(n, n)
    matrices, indices, whole = [], [], 0
    for i, j in numpy.ndindex(n_subdomains, n_subdomains):
        own = numbers[i * n_elements:, j * n_elements:][:n_elements + 1, :n_elements + 1].ravel()
        matrices.append(coefficient(i, j) * square[own >= 0][:, own >= 0])
        indices.append(own[own >= 0])
        restriction = sparse.identity(n * n - n, format="csr")[indices[-1]]
        whole += restriction.T @ matrices[-1] @ restriction
    return matrices, indices, whole


class Bddc(unittest.TestCase):
    def test_the_spectrum_begins_at_one_and_stays_narrow_across_jumps(self):
        matrices, indices, whole = squares(4, 6, lambda i, j: 1e4 ** ((i + j) % 2))
        for choices in ({}, {"scaling": "stiffness"}):
            values = numpy.linalg.eigvals(emi.BDDC(matrices, indices, **choices) @ whole.toarray())
            self.assertAlmostEqual(values.real.min(), 1, delta=1e-3)
            self.assertLess(values.real.max(), 4)

    def test_cg_needs_as_few_iterations_for_many_subdomains(self):
        for n_subdomains in (4, 16):
            matrices, indices, whole = squares(n_subdomains, 8)
            load = numpy.random.default_rng(0).normal(size=whole.shape[0])
            iterates = []
            solution, failed = linalg.cg(whole, load, M=emi.BDDC(matrices, indices), atol=0,
                                         callback=iterates.append)
            self.assertFalse(failed)
            self.assertLess(len(iterates), 12)
            expected = linalg.spsolve(whole.tocsc(), load)
            numpy.testing.assert_allclose(solution, expected, atol=1e-5 * abs(expected).max())

    def test_bad_input_is_refused(self):
        matrices, indices, _ = squares(2, 3)

        def first(matrix):
            return [matrix, *matrices[1:]]
        for arguments, choices, message in (
                ((matrices, indices[1:]), {}, "for each its indices"),
                ((matrices, [own + 1 for own in indices]), {}, "count from 0"),
                ((first(matrices[1][1:]), indices), {}, "must be square"),
                ((first(sparse.triu(matrices[0])), indices), {}, "symmetric"),
                ((first(matrices[0] * numpy.nan), indices), {}, "nan"),
                ((first(-matrices[0]), indices), {}, "positive|negative"),
                ((matrices, indices), {"scaling": "best"}, "Scaling = best"),
                ((matrices, indices), {"speed": 1}, "Speed")):
            with self.subTest(message), self.assertRaisesRegex(emi.Error, message):
                emi.BDDC(*arguments, **choices)

    def test_random_problems_never_crash(self):
        random = numpy.random.default_rng(2)
        n_accepted = 0
        for _ in range(400):
            sizes = random.integers(0, 7, random.integers(1, 5))
            indices = [random.choice(7, size, replace=random.random() < 0.1) for size in sizes]
            known = numpy.unique(numpy.concatenate(indices))
            matrices = []
            for size in sizes:
                weights = random.random((size, size)) * (random.random((size, size)) < 0.4)
                weights += weights.T
                matrices.append(numpy.diag(weights.sum(0) + random.choice([0, 1, 1, -1])) - weights)
            try:
                operator = emi.BDDC(matrices, [known.searchsorted(own) for own in indices],
                                    regions=[random.integers(0, 2, size) for size in sizes]
                                    if random.random() < 0.3 else None)
                self.assertTrue(numpy.isfinite(operator @ numpy.ones(len(known))).all())
                n_accepted += 1
            except emi.Error:
                pass
        self.assertGreater(n_accepted, 40)


main()
