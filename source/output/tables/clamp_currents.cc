#include "base/mpi.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>
#include <emi/output/output.h>

namespace emi
{
namespace
{
/// `clamps.csv`: the current through each voltage clamp, in the unit of a `cell current`.
class ClampCurrents final : public Output
{
public:
  explicit ClampCurrents(const Parameters &) {}

  void start(const RunView &run) override
  {
    std::vector<std::string> names;
    for (const auto &[name, current] : run.clamp_currents())
      names.push_back(name);
    if (std::count(names.begin(), names.end(), "time_ms") > 0)
      throw InputError("A clamp has the name 'time_ms', which the first column of its file has.");
    series.emplace(run.path("clamps.csv"), names,
                   !names.empty() && mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    std::vector<double> currents;
    for (const auto &[name, current] : run.clamp_currents())
      currents.push_back(current);
    if (!currents.empty() && run.step().number > 0)
      series->add_row(run.step().time(), currents);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    if (const std::string warning = series->serialize(archive); !warning.empty())
      run.warn(warning);
  }

  void finish(const RunView &, Summary &) override { series->flush(); }

private:
  std::optional<TimeSeries> series;
};

const bool has_clamp_currents = Registry<Output>::add<ClampCurrents>("clamps");
} // namespace
} // namespace emi
