import meshio

from harness import main
from installed import InstalledTest, figures


class Step1(InstalledTest):
    def test_the_charge_is_shared_as_between_two_capacitors(self):
        printed = figures(self.tutorial("step-1"))
        left, right = printed["rise in cell 0"], printed["rise in cell 1"]
        # The program averages v at the nodes, which only interpolates the bath's potential.
        self.assertAlmostEqual(left + right, 0.02 * 200, delta=1e-4)
        # In series with the junction lies each cell's cytoplasm, over an effective 13.1 µm.
        junction = 20 / 80 / (1 / (0.5 + 0.02 * 10) + 2 * 13.1e-4 / (0.02 * 4))
        self.assertAlmostEqual(right / (4 * junction / (1 + 2 * junction)), 1, delta=0.01)
        self.assertLessEqual(printed["iterations"], 10)
        potential = meshio.read(self.folder / "potential-0.vtk").point_data["potential"]
        self.assertAlmostEqual(potential.mean(), left, delta=0.02)


main()
