#include "simulation/drawn_values.h"

#include "base/file.h"
#include "base/shared_file.h"
#include "base/slices.h"
#include "base/text.h"
#include "output/tables/time_series.h"
#include "parameters/vocabulary.h"

namespace emi
{
namespace
{
bool is_below(const std::string &name, const std::string &section)
{
  return name.rfind(section + "/", 0) == 0;
}

/// The run has not needed a value that is refused.
double value_or_nan(const Field &field, const Place &place)
{
  try
  {
    return field(place);
  }
  catch (const InputError &)
  {
    return NAN;
  }
}

/// The areas of the nodes at which an entry of `Membrane` applies, and zero for the others.
std::vector<double> weights_for(const std::string &name, const Membrane &membrane,
                                const std::vector<double> &areas)
{
  std::vector<double> weights(areas.size());
  std::transform(areas.begin(), areas.end(), weights.begin(),
                 [](const double area) { return std::abs(area); });
  for (const Membrane::Region &region : membrane.regions())
    if (const std::string section = join(region.path, "/");
        region.path.size() > 1 && is_below(name, section) && name != section + "/Where")
    {
      std::vector<double> within(areas.size(), 0.);
      for (const unsigned node : region.sites.nodes())
        within[node] = weights[node];
      return within;
    }
  return weights;
}

class DrawnJunctions final : public Output
{
public:
  explicit DrawnJunctions(Parameters root) : parameters(std::move(root)) {}

  void record(const RunView &) override {}

  void finish(const RunView &run, Summary &) override
  {
    // A value that varies over a junction shows only in its conductance.
    constexpr unsigned of_pair =
        Formula::cell | Formula::other_cell | Formula::chance | Formula::time;
    std::string heading = run.dimension() == 3 ? "cell,other_cell,conductance_ms"
                                               : "cell,other_cell,conductance_ms_per_cm";
    std::vector<Field> fields;
    bool has_any = false;
    for (const auto &[name, field] : Vocabulary::of(parameters).drawn())
    {
      has_any = has_any || is_below(name, "Gap junctions");
      if (!is_below(name, "Gap junctions") || (Formula::inputs_of(field) & ~of_pair) != 0)
        continue;
      heading += "," + csv_field(name);
      fields.push_back(field);
    }
    if (has_any)
      write(run, heading, fields);
  }

private:
  static void write(const RunView &run, const std::string &heading,
                    const std::vector<Field> &fields)
  {
    MPI_Comm comm = run.communicator();
    std::int64_t last = 0;
    for (const CellOutline &cell : run.cells())
      last = std::max(last, cell.number);
    const mpi::Slices slices(comm, mpi::max(comm, last) + 1);
    std::vector<Junction> junctions =
        mpi::send(comm, run.junctions(),
                  [&](const Junction &junction) { return slices.rank_of(junction.cells[0]); });
    std::sort(junctions.begin(), junctions.end(),
              [](const Junction &a, const Junction &b) { return a.cells < b.cells; });

    std::string text = mpi::rank(comm) == 0 ? heading + "\n" : "";
    for (const Junction &junction : junctions)
    {
      const auto [cell, other] = junction.cells;
      text.append(std::to_string(cell)).append(",").append(std::to_string(other));
      text.append(",").append(format_number(junction.conductance, 8));
      for (const Field &field : fields)
        text.append(",").append(format_number(value_or_nan(field, {{}, 0, cell, 0, 0, other}), 8));
      text += '\n';
    }
    const std::string path = run.path("drawn-junctions.csv");
    const std::string partial = unique_partial_name(comm, path);
    write_shared_file(comm, partial, {{mpi::offset(comm, text.size()), text}}, false);
    mpi::on_first_rank(comm, [&] { rename_file(partial, path); });
  }

  Parameters parameters;
};
} // namespace

RunView::NamedArrays values_drawn_for_cells(const Setup &setup,
                                            const std::vector<CellOutline> &cells,
                                            const std::vector<Place> &nodes,
                                            const std::vector<double> &areas)
{
  RunView::NamedArrays columns;
  for (const auto &[name, field] : Vocabulary::of(setup.parameters).drawn())
  {
    if (is_below(name, "Gap junctions") || name == "Tissue/Extracellular conductivity")
      continue;
    std::vector<double> &values = columns.emplace_back(name, std::vector<double>()).second;
    if (!is_below(name, "Membrane"))
    {
      for (const CellOutline &cell : cells)
        values.push_back(value_or_nan(field, {cell.centre, cell.tag, cell.number, 0.5}));
      continue;
    }
    const std::vector<double> weights = weights_for(name, setup.membrane, areas);
    for (const CellOutline &cell : cells)
    {
      double sum = 0;
      double area = 0;
      for (unsigned i = cell.first_node; i < cell.end_node; ++i)
      {
        sum += weights[i] > 0 ? weights[i] * value_or_nan(field, nodes[i]) : 0;
        area += weights[i];
      }
      values.push_back(area > 0 ? sum / area : NAN);
    }
  }
  return columns;
}

std::unique_ptr<Output> values_drawn_for_junctions(const Parameters &root)
{
  return std::make_unique<DrawnJunctions>(root);
}
} // namespace emi
