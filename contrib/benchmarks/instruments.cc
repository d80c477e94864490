// Plugins that measure: the voltages for comparing methods, and our kernels beside the machine.

#include "algebra/kernels/machine_rates.h"
#include "base/file.h"
#include "base/machine.h"
#include "bddc/access.h"
#include "solvers/bddc_solver.h"

#include <emi/base/registry.h>
#include <emi/output/output.h>

#include <iostream>

namespace emi
{
namespace
{
/// Writes v at all membrane nodes at every fifth step of a run on one rank, as raw doubles.
class VoltageDump final : public Output
{
public:
  explicit VoltageDump(const Parameters &) {}

  void record(const RunView &run) override
  {
    if (run.step().number % 5 != 0 || run.step().number > 100 ||
        mpi::size(run.tissue().communicator()) > 1)
      return;
    OutputFile(run.path("voltages.bin"), run.step().number > 0)
        .write({reinterpret_cast<const char *>(run.voltage().data()),
                run.voltage().size() * sizeof(double)});
  }
};

constexpr double seconds_per_figure = 0.5;

/// The method bddc, which also prints a line on each of its operators.
class TimedBddc final : public BddcSolver
{
public:
  using BddcSolver::BddcSolver;

private:
  void set_up(const std::vector<char> &retained) override
  {
    const Stopwatch watch;
    BddcSolver::set_up(retained);
    std::cout << "kernel set-up " << watch.seconds() << "\n";
    Vector x(layout());
    for (unsigned i = 0; i < x.size(); ++i)
      x[i] = std::sin(i);
    Vector residual(layout());
    const double bandwidth = memory_bandwidth(seconds_per_figure);
    const auto print =
        [&](const char *name, const double seconds, const Cost &cost, const double peak)
    {
      std::cout << "kernel " << name << " " << seconds << " " << cost.bytes << " "
                << cost.multiplications << " " << bandwidth << " " << peak << "\n";
    };
    print("S", best_time([&] { condensed->schur.vmult(residual, x); }, seconds_per_figure),
          condensed->schur.cost(), arithmetic_peak<double>(seconds_per_figure));
    print("M⁻¹",
          best_time([&] { BddcAccess::method(bddc).vmult(x, residual); }, seconds_per_figure),
          BddcAccess::method(bddc).cost(), arithmetic_peak<float>(seconds_per_figure));

    const bddc::CoarseProblem &coarse = BddcAccess::method(bddc).coarse_problem();
    Vector values(coarse.layout());
    const auto solve_coarse = [&]
    {
      std::copy_n(residual.data(), values.size(), values.data());
      coarse.solver().solve(values);
    };
    print("coarse", best_time(solve_coarse, seconds_per_figure), coarse.solver().cost(),
          arithmetic_peak<float>(seconds_per_figure));
  }
};

const bool registered = Registry<Output>::add<VoltageDump>("voltage dump") &&
                        Registry<Solver>::add<TimedBddc>("timed bddc");
} // namespace
} // namespace emi
