// An output: the largest share of the membrane that is excited at one time, for summary.json.

#include <emi/base/registry.h>
#include <emi/output/output.h>

#include <algorithm>

namespace
{
class ExcitedShare final : public emi::Output
{
public:
  explicit ExcitedShare(const emi::Parameters &output)
      : threshold(output.real("Excited above", -20, "mV", emi::Range::any(),
                              "A membrane node counts as excited above this voltage."))
  {
  }

  void record(const emi::RunView &run) override
  {
    const std::vector<double> &voltage = run.voltage();
    std::array<double, 2> counts{
        static_cast<double>(std::count_if(voltage.begin(), voltage.end(),
                                          [&](const double v) { return v > threshold; })),
        static_cast<double>(voltage.size())};
    MPI_Allreduce(MPI_IN_PLACE, counts.data(), 2, MPI_DOUBLE, MPI_SUM, run.tissue().communicator());
    if (const double share = counts[0] / counts[1]; share > peak[0])
      peak = {share, run.step().time()};
  }

  // With this, a resumed run gives the same result as an unbroken one.
  void serialize(const emi::RunView &, emi::Archive &archive) override
  {
    archive.global("excited_share", peak);
  }

  void finish(const emi::RunView &, emi::Summary &summary) override
  {
    summary.set({"excited", "largest_share"}, peak[0]);
    summary.set({"excited", "at_ms"}, peak[1]);
  }

private:
  double threshold;
  std::vector<double> peak{0, 0}; ///< The share, and when it was reached.
};

const bool registered = emi::Registry<emi::Output>::add<ExcitedShare>("excited share");
} // namespace
