from harness import main
from installed import InstalledTest, figures


class Step4(InstalledTest):
    def test_ida_agrees_with_the_built_in_scheme(self):
        for ranks in (1, 2):
            printed = figures(self.tutorial("step-4", ranks))
            self.assertLess(printed["largest difference"], 0.1)
            self.assertLess(printed["adaptive steps"], printed["fixed steps"] / 10)
            self.assertLess(printed["iterations a solve"], 6)
            steps = self.table("../ida-steps.csv")[10:, 1]
            self.assertGreater(steps.max(), 10 * steps.min())
            self.assertGreater(self.table("../voltages.csv")[:, 4].max(), 20)


main()
