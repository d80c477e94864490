#include "base/mpi.h"
#include "output/fields/fields.h"
#include "output/fields/map_files.h"

#include <emi/base/registry.h>

#include <map>
#include <utility>

namespace emi
{
namespace
{
/**
 * The part of a checkpoint that belongs to the detail box. That is small, so the values of its
 * nodes are saved as one array, by the numbers of their cells.
 */
class DetailArchive final : public Archive
{
public:
  DetailArchive(Archive &whole, const RunView &part) : whole(whole), part(part)
  {
    std::vector<std::array<std::int64_t, 2>> counts;
    for (const CellOutline &cell : part.cells())
      counts.push_back({cell.number, cell.end_node - cell.first_node});
    counts = mpi::all_gather(part.communicator(), counts);
    std::sort(counts.begin(), counts.end());
    for (const auto &[cell, n] : counts)
      starts[cell] = std::exchange(n_nodes, n_nodes + n);
  }

  bool is_loading() const override { return whole.is_loading(); }

  bool global(const std::string &name, std::vector<double> &values) override
  {
    return whole.global("detail/" + name, values);
  }

  bool at_membrane_nodes(const std::string &name, std::vector<double> &values) override
  {
    std::vector<double> all(n_nodes, 0.);
    for (const CellOutline &cell : part.cells())
      std::copy(values.begin() + cell.first_node, values.begin() + cell.end_node,
                all.begin() + starts[cell.number]);
    mpi::reduce(part.communicator(), MPI_SUM, all.data(), all.size());
    if (!global(name, all) || static_cast<std::int64_t>(all.size()) != n_nodes)
      return false;
    for (const CellOutline &cell : part.cells())
      std::copy_n(all.begin() + starts[cell.number], cell.end_node - cell.first_node,
                  values.begin() + cell.first_node);
    return true;
  }

  bool at_cells(const std::string &, std::vector<double> &) override { return false; }

private:
  Archive &whole;
  const RunView &part;
  std::map<std::int64_t, std::int64_t> starts; ///< Of each cell's nodes.
  std::int64_t n_nodes = 0;
};

/// The folder `detail`: the fields and the maps of a part of a reduced tissue, at every node.
class DetailBox final : public Output
{
public:
  explicit DetailBox(const Parameters &parameters)
      : fields(make_fields(parameters)),
        box(parameters.subsection("Detail box")
                .box("With a reduced resolution: a corner of the box whose cells get fields and "
                     "maps at every node. Without either corner there is none.")),
        is_wanted(box.lower[0] > -Box::far || box.upper[0] < Box::far)
  {
  }

  void start(const RunView &run) override
  {
    view = is_wanted ? run.detail(box) : nullptr;
    if (view == nullptr)
      return;
    fields->start(*view);
    of_nodes = BeatDetector(view->voltage().size());
  }

  void record(const RunView &run) override
  {
    if (view == nullptr)
      return;
    fields->record(*view);
    of_nodes.add(run.step(), view->voltage().data());
  }

  void serialize(const RunView &run, Archive &whole) override
  {
    if (view == nullptr)
      return;
    DetailArchive archive(whole, *view);
    std::vector<double> corners(box.lower.begin(), box.lower.end());
    corners.insert(corners.end(), box.upper.begin(), box.upper.end());
    if (std::vector<double> saved = corners; !archive.global("box", saved) || saved != corners)
      return run.warn("The 'Output/Detail box' is new, so its fields and maps start here.");
    fields->serialize(*view, archive);
    std::vector<double> n_beats{static_cast<double>(common_beat_count())};
    archive.global("maps/beats", n_beats);
    of_nodes.pad(static_cast<std::size_t>(n_beats[0]));
    of_nodes.serialize([&](const std::string &name, std::vector<double> &values)
                       { archive.at_membrane_nodes("maps/" + name, values); });
  }

  void finish(const RunView &, Summary &summary) override
  {
    if (view == nullptr)
      return;
    fields->finish(*view, summary);
    of_nodes.pad(std::max<std::size_t>(common_beat_count(), 1));
    write_maps(*view, of_nodes, BeatDetector());
  }

private:
  std::size_t common_beat_count() const
  {
    return mpi::max<std::uint64_t>(view->communicator(), of_nodes.beats().size());
  }

  std::unique_ptr<Output> fields;
  Box box;
  bool is_wanted;
  const RunView *view = nullptr;
  BeatDetector of_nodes;
};

const bool registered = Registry<Output>::add<DetailBox>("fields in detail");
} // namespace
} // namespace emi
