#include "simulation/patch_watch.h"

#include "base/mpi.h"
#include "base/text.h"

namespace emi
{
namespace
{
/**
 * A patch takes the current at the mean of v for the mean of the current. The difference grows with
 * the variance of v, and acts for as long as that lasts. So what counts is the variance's integral
 * over the last few ms. A passing upstroke has a large variance too, but only for a moment.
 */
class PatchWatch final : public Output
{
public:
  PatchWatch(PatchVariances variances, PatchWarning warning)
      : variances(std::move(variances)), warning(std::move(warning))
  {
  }

  void start(const RunView &run) override
  {
    present = exposures = std::vector<double>(run.membrane_nodes().size());
  }

  void record_tick(const RunView &run) override { record(run); }

  void record(const RunView &run) override
  {
    constexpr double sampling_interval = 0.06; // ms
    constexpr double memory = 5;               // ms
    constexpr double tolerable = 15; // mV² ms. A healthy wave gives under 10 with one patch a cell.

    const Step &step = run.step();
    if (!step.completes(sampling_interval))
      return;
    const double elapsed = std::max(sampling_interval, step.length);
    const double decay = std::exp(-elapsed / memory);
    variances(present);
    Finding worst;
    run.stepped().nodes.for_each(
        [&](const unsigned node)
        {
          exposures[node] = decay * exposures[node] + (1 - decay) * memory * present[node];
          largest_variance = std::max(largest_variance, present[node]);
          if (exposures[node] > worst.exposure)
            worst = {exposures[node], present[node], run.membrane_nodes()[node].cell};
        });

    MPI_Comm comm = run.communicator();

    if (has_warned || !mpi::any(comm, worst.exposure > tolerable))
      return;
    for (const Finding &other : mpi::all_gather<Finding>(comm, {worst}))
      worst = other.exposure > worst.exposure ? other : worst;
    run.warn(warning(format_number(step.time(), 6), std::sqrt(worst.variance), worst.cell));
    has_warned = true;
  }

  void finish(const RunView &run, Summary &summary) override
  {
    summary.set({"largest_spread_in_patch_mv"},
                std::sqrt(mpi::max(run.communicator(), largest_variance)));
  }

  void serialize(const RunView &run, Archive &archive) override
  {
    std::vector<double> values{mpi::max(run.communicator(), largest_variance)};
    archive.global("patches/largest_variance", values);
    largest_variance = values.at(0);
  }

private:
  struct Finding
  {
    double exposure = 0;
    double variance = 0;
    std::int64_t cell = 0;
  };

  PatchVariances variances;
  PatchWarning warning;
  std::vector<double> present;   ///< The variances.
  std::vector<double> exposures; ///< At the same nodes.
  double largest_variance = 0;

  bool has_warned = false;
};
} // namespace

std::unique_ptr<Output> patch_watch(PatchVariances variances, PatchWarning warning)
{
  return std::make_unique<PatchWatch>(std::move(variances), std::move(warning));
}
} // namespace emi
