#include "base/file.h"
#include "base/mpi.h"
#include "base/text.h"
#include "output/fields/field_series.h"

namespace emi
{
namespace
{
class VtuSeries final : public FieldSeries
{
public:
  double n_bytes(const FieldGrid &grid, const double n_frames) const override
  {
    constexpr double markup = 2000;
    return n_frames * (grid.data.n_bytes() + markup);
  }

  void add_frame(const RunView &run, const FieldGrid &grid, const std::uint64_t ticks) override
  {
    const std::string stem = numbered("step", frames.emplace_back(ticks));
    write_in_pieces(run.communicator(), grid.data, run.path("fields/" + stem + ".pvtu"), stem);
    if (is_list_due(frames.size(), n_listed))
      write_list(run);
  }

  void write_list(const RunView &run) override
  {
    if (n_listed = frames.size(); frames.empty())
      return;
    std::string xml =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
    for (const double ticks : frames)
      xml += concatenate("<DataSet timestep=\"", format_number(ticks * run.step().tick, 12),
                         "\" file=\"fields/", numbered("step", ticks), ".pvtu\"/>\n");
    mpi::on_first_rank(
        run.communicator(),
        [&] { replace_file(run.path("fields.pvd"), xml + "</Collection>\n</VTKFile>\n"); });
  }

  void serialize(Archive &archive) override { archive.global("fields/steps", frames); }

private:
  std::vector<double> frames; ///< Their ticks.
  std::size_t n_listed = 0;
};
} // namespace

std::unique_ptr<FieldSeries> vtu_series()
{
  return std::make_unique<VtuSeries>();
}
} // namespace emi
