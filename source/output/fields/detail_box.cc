#include "output/fields/detail_box.h"

#include "base/mpi.h"
#include "output/fields/fields.h"
#include "output/fields/map_files.h"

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
} // namespace

std::optional<std::size_t> serialize_node_beats(Archive &archive, BeatBook &book)
{
  const auto in = [&](const std::string &folder) -> Exchange
  {
    return [&archive, folder](const std::string &name, std::vector<double> &values)
    { return archive.at_membrane_nodes(folder + name, values); };
  };
  if (std::vector<double> n; archive.is_loading() && archive.global("maps/beats", n))
  {
    book.load_with_history(in("maps/"), static_cast<std::size_t>(n.at(0)));
    return static_cast<std::size_t>(n[0]);
  }
  book.serialize(archive, "beats/nodes", in("beats/"));
  return std::nullopt;
}

DetailBox::DetailBox(const Parameters &parameters)
    : fields(make_fields(parameters)),
      box(parameters.subsection("Detail box")
              .box("With a reduced resolution: a corner of the box whose cells get fields and "
                   "maps at every node. Without either corner there is none."))
{
}

void DetailBox::start(const RunView &run, WaveRecorder &recorder)
{
  const bool is_wanted = box.lower[0] > -Box::far || box.upper[0] < Box::far;
  view = is_wanted ? run.detail(box) : nullptr;
  if (view == nullptr)
    return;
  fields->start(*view);
  files.emplace(*view);
  recorder.attend(of_nodes.emplace(recorder.book_for_nodes(*view, files->shelf("nodes", true))));
}

void DetailBox::follow_voltages()
{
  if (view != nullptr)
    of_nodes->add(view->step(), view->voltage().data(), view->stepped().nodes);
}

void DetailBox::write_fields()
{
  if (view != nullptr)
    fields->record(*view);
}

void DetailBox::serialize(Archive &whole)
{
  if (view == nullptr)
    return;
  DetailArchive archive(whole, *view);
  std::vector<double> corners(box.lower.begin(), box.lower.end());
  corners.insert(corners.end(), box.upper.begin(), box.upper.end());
  if (std::vector<double> saved = corners; !archive.global("box", saved) || saved != corners)
    return view->warn("The 'Output/Detail box' is new, so its fields and maps start here.");
  fields->serialize(*view, archive);
  serialize_node_beats(archive, *of_nodes);
}

void DetailBox::finish(const unsigned n_waves, Summary &summary)
{
  if (view == nullptr)
    return;
  fields->finish(*view, summary);
  write_maps(*view, n_waves, [&](const unsigned wave) { return of_nodes->read(wave); }, {});
  files->warn_of_losses();
}
} // namespace emi
