#include "base/mpi.h"
#include "output/tables/probe_points.h"
#include "output/tables/time_series.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
/// `concentrations.csv`: the ions at the bath probes, after each of their steps and at the end.
class Concentrations final : public Output
{
public:
  explicit Concentrations(const Parameters &parameters) : points(read_bath_probes(parameters)) {}

  void start(const RunView &run) override
  {
    std::vector<std::string> columns;
    const std::vector<std::string> ions = run.ions();
    for (const auto &[name, position] : points)
      for (unsigned ion = 0; ion < ions.size(); ++ion)
      {
        columns.push_back(name + ": " + ions[ion]);
        probes.push_back(run.probe_concentration(position, ion));
      }
    series.emplace(run.path("concentrations.csv"), columns,
                   !columns.empty() && mpi::rank(run.communicator()) == 0);
  }

  void record(const RunView &run) override
  {
    if (!probes.empty() && has_row(run))
      add_row(run);
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    if (run.ions().empty())
      return;
    if (const std::string warning = series->serialize(archive); !warning.empty())
      run.warn(warning);
  }

  void finish(const RunView &run, Summary &summary) override
  {
    if (!probes.empty() && !has_row(run))
      add_row(run);
    series->flush();
    const std::vector<std::string> ions = run.ions();
    for (std::size_t p = 0; p < probes.size(); ++p)
      summary.set({"ions", ions[p % ions.size()], "last_mm", points[p / ions.size()].first},
                  probes[p].value());
  }

private:
  static bool has_row(const RunView &run)
  {
    return run.ions_have_stepped() || run.step().number == 0;
  }

  void add_row(const RunView &run)
  {
    std::vector<double> values;
    for (const RunView::Probe &probe : probes)
      values.push_back(probe.summand());
    mpi::reduce(run.communicator(), MPI_SUM, values.data(), values.size());
    series->add_row(run.step().time(), values);
  }

  NamedPoints points;
  std::vector<RunView::Probe> probes; ///< Point by point.
  std::optional<TimeSeries> series;
};

const bool has_concentrations = Registry<Output>::add<Concentrations>("concentrations");
} // namespace
} // namespace emi
