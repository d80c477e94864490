#include "base/mpi.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>
#include <emi/output/output.h>

namespace emi
{
namespace
{
/// `steps.csv`: what each step cost.
class SolverLog final : public Output
{
public:
  explicit SolverLog(const Parameters &) {}

  void start(const RunView &run) override
  {
    series.emplace(run.path("steps.csv"),
                   std::vector<std::string>{"iterations", "condition_number", "seconds"},
                   mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    const Step &step = run.step();
    if (step.number == 0)
      return;
    row = {static_cast<double>(step.iterations), step.condition_number.value_or(NAN), step.seconds};
    series->add_row(step.time(), row);
    total += row[0];
    most = std::max(most, row[0]);
    last = row[0];
    condition_number = step.condition_number.value_or(condition_number);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    if (const std::string warning = series->serialize(archive); !warning.empty())
      run.warn(warning);
    std::vector<double> values{total, most, last, condition_number};
    archive.global("solver/iterations", values);
    std::tie(total, most, last, condition_number) =
        std::tuple(values[0], values[1], values[2], values[3]);
  }

  void finish(const RunView &run, Summary &summary) override
  {
    series->flush();
    summary.set({"iterations", "mean"},
                total / std::max(static_cast<double>(run.step().number), 1.));
    summary.set({"iterations", "max"}, most);
    summary.set({"iterations", "last"}, last);
    summary.set({"condition_number"}, condition_number);
  }

private:
  std::optional<TimeSeries> series;
  std::vector<double> row;
  double total = 0;
  double most = 0;
  double last = 0;
  double condition_number = NAN;
};

const bool has_solver_log = Registry<Output>::add<SolverLog>("steps");
} // namespace
} // namespace emi
