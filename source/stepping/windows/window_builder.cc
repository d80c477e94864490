#include "stepping/windows/window_builder.h"

#include "algebra/row_builder.h"

namespace emi
{
WindowBuilder::WindowBuilder(const TissueAnatomy &tissue, const CellNetwork &network,
                             const UnassembledSystem &system, const ImplicitStage &stage)
    : cells(tissue.cells()),
      areas(tissue.node_areas()),
      network(network),
      system(system),
      stage(stage),
      marks(stage.solver().layout())
{
  if (const IndexLayout &layout = system.layout(); &layout != &marks.layout())
  {
    std::vector<GlobalIndex> indices(layout.size());
    for (unsigned i = 0; i < layout.size(); ++i)
      indices[i] = layout.index(i);
    solver_positions = marks.layout().positions(indices);
  }
  find_open_bath();
}

void WindowBuilder::find_open_bath()
{
  Vector distances(marks.layout());
  distances = Box::far;
  for (const IndexLists *lists : {&network.ports, &network.hats})
    for (const unsigned position : lists->items)
      distances[position] = 0;
  distances.layout().min_copies(distances.data());
  const auto is_far = [&](const unsigned position)
  { return distances[in_solver(position)] == Box::far; };
  std::vector<const UnassembledSystem::Part *> pieces;
  for (const UnassembledSystem::Part &part : system.parts())
    if (std::any_of(part.positions.begin(), part.positions.end(), is_far))
      pieces.push_back(&part);

  for (unsigned distance = 1;; ++distance)
  {
    std::vector<IndexPair> pairs;
    for (const UnassembledSystem::Part *piece : pieces)
      piece->matrix->for_each(
          [&](const unsigned i, const unsigned j, double)
          {
            const IndexPair pair{in_solver(piece->positions[i]), in_solver(piece->positions[j])};
            if (distances[pair.first] >= distance && distances[pair.second] == distance - 1)
            {
              distances[pair.first] = distance;
              pairs.push_back(pair);
            }
          });
    if (!mpi::any(system.communicator(), !pairs.empty()))
      return;
    distances.layout().min_copies(distances.data());
    open_bath.push_back(std::move(pairs));
  }
}

void WindowBuilder::list_positions(Window &window)
{
  marks = 0.;
  for (const unsigned cell : window.cells)
    for (const IndexLists *lists : {&network.ports, &network.hats})
      for (const unsigned position : (*lists)[cell])
        marks[position] = -1;
  marks.layout().min_copies(marks.data());
  for (const std::vector<IndexPair> &pairs : open_bath)
  {
    for (const auto [hat, nearer] : pairs)
      marks[hat] = std::min(marks[hat], marks[nearer]);
    marks.layout().min_copies(marks.data());
  }

  for (unsigned l = 0; l < network.links.size(); ++l)
    if (marks[network.links[l].plus] + marks[network.links[l].minus] < 0)
      window.links.push_back(l);
  stage.clear_held(marks);
  window.slot_of.assign(marks.size(), no_index);
  for (unsigned i = 0; i < marks.size(); ++i)
    if (marks[i] < 0)
    {
      window.slot_of[i] = window.positions.size();
      window.positions.push_back(i);
    }
}

void WindowBuilder::list_edge(Window &window) const
{
  const auto offer = [&](const unsigned position)
  {
    if (window.slot_of[position] == no_index)
      window.edge.push_back(position);
  };
  for (const unsigned cell : window.cells)
    for (const IndexLists *lists : {&network.ports, &network.hats})
      std::for_each((*lists)[cell].begin(), (*lists)[cell].end(), offer);
  for (const unsigned l : window.links)
  {
    offer(network.links[l].plus);
    offer(network.links[l].minus);
  }
  std::sort(window.edge.begin(), window.edge.end());
  window.edge.erase(std::unique(window.edge.begin(), window.edge.end()), window.edge.end());
}

void WindowBuilder::complete(Window &window)
{
  window.voltages.n_columns = marks.size();
  for (const unsigned cell : window.cells)
  {
    network.append_voltages(cell, window.voltages);
    for (unsigned node = cells[cell].first_node; node < cells[cell].end_node; ++node)
      window.nodes.push_back(node);
  }
  list_positions(window);
  list_edge(window);
}

// With u_k = u + k · slopes + d_k, the tick K u_k = C u_(k−1) + ... has the source
// (C − K) u − C slopes, and that grows by (C − K) slopes in each tick.
WindowProblem WindowBuilder::equations(const Window &window, const Vector &u,
                                       const Vector &slopes) const
{
  std::vector<unsigned> slots;
  std::vector<std::pair<const UnassembledSystem::Part *, unsigned>> part_and_row;
  for (const UnassembledSystem::Part &part : system.parts())
    for (unsigned i = 0; i < part.positions.size(); ++i)
      if (const unsigned slot = window.slot_of[in_solver(part.positions[i])]; slot != no_index)
      {
        slots.push_back(slot);
        part_and_row.emplace_back(&part, i);
      }

  const unsigned n = window.positions.size();
  const IndexLists summands = IndexLists::places_of(slots, n);
  constexpr std::size_t usual_row = 16;
  RowBuilder matrix(n, usual_row * n);
  RowBuilder mass(n, usual_row / 2 * n);
  WindowProblem problem;
  for (unsigned slot = 0; slot < n; ++slot)
  {
    // Returns the row's products with u and with the slopes.
    const auto assemble = [&](const auto member, RowBuilder &rows)
    {
      std::array<double, 2> products{};
      for (const unsigned summand : summands[slot])
      {
        const auto [part, i] = part_and_row[summand];
        const SparseMatrix &local = *(part->*member);
        for (unsigned k = local.row_start[i], end = local.row_start[i + 1]; k < end; ++k)
        {
          const unsigned position = in_solver(part->positions[local.columns[k]]);
          products[0] += local.values[k] * u[position];
          products[1] += local.values[k] * slopes[position];
          if (const unsigned column = window.slot_of[position]; column != no_index)
            rows.add(column, local.values[k]);
        }
      }
      rows.close_unsorted_row();
      return products;
    };
    const auto [matrix_u, matrix_slopes] = assemble(&UnassembledSystem::Part::matrix, matrix);
    const auto [mass_u, mass_slopes] = assemble(&UnassembledSystem::Part::mass, mass);
    problem.indices.push_back(u.layout().index(window.positions[slot]));
    problem.source.push_back(mass_u - matrix_u - mass_slopes);
    problem.source_slope.push_back(mass_slopes - matrix_slopes);
  }
  problem.matrix = matrix.take();
  problem.mass = mass.take();

  for (const unsigned cell : window.cells)
  {
    for (const unsigned position : network.ports[cell])
      if (window.slot_of[position] != no_index)
        problem.blocks.items.push_back(window.slot_of[position]);
    if (problem.blocks.items.size() > problem.blocks.start.back())
      problem.blocks.close();
  }
  return problem;
}

void WindowBuilder::add_current(const Window &window, const std::vector<double> &current,
                                const double tick, WindowProblem &problem) const
{
  const auto meets_window = [&](const IndexLists::Range &positions)
  {
    return std::any_of(positions.begin(), positions.end(),
                       [&](const unsigned position)
                       { return window.slot_of[position] != no_index; });
  };
  SparseMatrix rows;
  std::vector<double> loads;
  for (unsigned cell = 0; cell < cells.size(); ++cell)
    if (meets_window(network.hats[cell]) || meets_window(network.ports[cell]))
    {
      network.append_voltages(cell, rows);
      for (unsigned node = cells[cell].first_node; node < cells[cell].end_node; ++node)
        loads.push_back(tick * areas[node] * current[node]);
    }
  rows.for_each(
      [&](const unsigned row, const unsigned position, const double share)
      {
        if (const unsigned slot = window.slot_of[position]; slot != no_index)
          problem.source[slot] -= share * loads[row];
      });
}
} // namespace emi
