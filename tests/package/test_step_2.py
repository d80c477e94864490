import numpy

from harness import main
from installed import InstalledTest


class Step2(InstalledTest):
    def rows(self, ranks):
        return numpy.loadtxt(self.tutorial("step-2", ranks).splitlines()[2:])

    def test_the_error_is_of_second_order_and_kappa_follows_the_law(self):
        rows = self.rows(1)
        uniform, jumping = rows.reshape(2, 5, -1)
        for _, size, error, textbook, _, richer, _ in (uniform.T, jumping.T):
            numpy.testing.assert_allclose(numpy.log2(error[1:-1] / error[2:]), 2, atol=0.15)
            # Under the law, √κ gains the same with each doubling. A power of H/h would gain more.
            gains = numpy.diff(numpy.sqrt(textbook))
            self.assertGreater(gains.min(), 0.05)
            self.assertLess(gains[-1], 1.15 * gains[-2])
            self.assertLess((textbook / (1 + numpy.log(size)) ** 2).max(), 0.7)
            self.assertTrue((richer < textbook).all())
        self.assertLess((jumping[:, 3] / uniform[:, 3]).max(), 1.5)
        numpy.testing.assert_allclose(self.rows(3)[:, [2, 3, 5]], rows[:, [2, 3, 5]], rtol=0.02)


main()
