#include "views/stimulus_outlines.h"

#include "resolution/electrode_nodes.h"

namespace emi
{
namespace
{
using Amplitudes = std::vector<std::pair<unsigned, double>>;

/// At the membranes and the centres of the cells. A clamp counts by its place alone.
Amplitudes amplitudes_in_cells(const Stimulus &stimulus, const TissueAnatomy &tissue)
{
  Amplitudes amplitudes;
  for (unsigned c = 0; c < tissue.cells().size(); ++c)
  {
    const CellOutline &cell = tissue.cells()[c];
    std::optional<double> value = stimulus.pattern({cell.centre, cell.tag, cell.number, 0.5}, {});
    for (unsigned i = cell.first_node; i < cell.end_node && !value; ++i)
      value = stimulus.pattern(tissue.nodes()[i], {});
    if (value)
      amplitudes.emplace_back(c, stimulus.kind() == Stimulus::Kind::cell_potential ? 1 : *value);
  }
  return amplitudes;
}

Amplitudes by_cell(Amplitudes at_nodes, const std::vector<CellOutline> &cells)
{
  for (auto &[place, amplitude] : at_nodes)
    place = std::upper_bound(cells.begin(), cells.end(), place,
                             [](const unsigned node, const CellOutline &cell)
                             { return node < cell.end_node; }) -
            cells.begin();
  return at_nodes;
}
} // namespace

std::vector<StimulusOutline> outlines_of(const Stimuli &stimuli, const TissueAnatomy &tissue)
{
  using Reach = StimulusOutline::Reach;
  std::vector<StimulusOutline> outlines;
  std::vector<Amplitudes> amplitudes;
  std::vector<double> largest;
  const auto add = [&](const Stimuli::Item &item)
  {
    const Stimulus &stimulus = *item.stimulus;
    const Reach reach = stimulus.kind() == Stimulus::Kind::membrane_current ? Reach::listed_cells
                        : acts_in_cells(stimulus.kind())                    ? Reach::some_cells
                                                                            : Reach::through_bath;
    amplitudes.push_back(reach == Reach::listed_cells
                             ? by_cell(stimuli.pattern_on_membrane(outlines.size()), tissue.cells())
                         : reach == Reach::some_cells ? amplitudes_in_cells(stimulus, tissue)
                                                      : Amplitudes());
    largest.push_back(0);
    for (const auto &[cell, amplitude] : amplitudes.back())
      largest.back() = std::max(largest.back(), std::abs(amplitude));
    outlines.push_back({item.name, reach, {}, [&item](const double time, const double length) {
                          return level_in_step(*item.stimulus, time, length, false);
                        }});
  };
  mpi::collectively(tissue.communicator(),
                    [&] { std::for_each(stimuli.items().begin(), stimuli.items().end(), add); });
  mpi::reduce(tissue.communicator(), MPI_MAX, largest.data(), largest.size());

  for (std::size_t s = 0; s < outlines.size(); ++s)
    for (const auto &[cell, amplitude] : amplitudes[s])
      if (std::vector<unsigned> &cells = outlines[s].cells;
          std::abs(amplitude) > 0.1 * largest[s] && (cells.empty() || cells.back() != cell))
        cells.push_back(cell);
  return outlines;
}
} // namespace emi
