#include "stepping/clamps.h"

#include <utility>

namespace emi
{
void Clamps::add(const Stimuli::Item &item, const Nodes &nodes,
                 const std::vector<LocalProblem> &problems)
{
  Clamp &clamp = list.emplace_back();
  clamp.item = &item;
  accepted_currents.emplace_back(item.name, NAN);
  const IndexLayout &layout = nodes.count.layout();
  for (unsigned i = 0; i < layout.size(); ++i)
    if (nodes.count[i] > 0)
    {
      clamp.indices.push_back(layout.index(i));
      clamp.potentials.push_back({nodes.holding[i], nodes.pattern[i]});
    }

  std::map<GlobalIndex, std::array<double, 2>> sums;
  for (const LocalProblem &problem : problems)
  {
    const std::vector<unsigned> positions = layout.positions(problem.indices);
    const std::array matrices{problem.matrix.get(), problem.mass.get()};
    for (unsigned i = 0; i < positions.size(); ++i)
      for (unsigned m = 0; m < 2 && nodes.count[positions[i]] > 0; ++m)
        if (const SparseMatrix *matrix = matrices[m]; matrix != nullptr)
          for (unsigned k = matrix->row_start[i]; k < matrix->row_start[i + 1]; ++k)
            sums[problem.indices[matrix->columns[k]]][m] += matrix->values[k];
  }
  for (const auto &[index, values] : sums)
  {
    clamp.column_indices.push_back(index);
    clamp.column_sums.push_back(values);
  }
}

std::vector<GlobalIndex> Clamps::needed_unknowns() const
{
  std::vector<GlobalIndex> indices;
  for (const Clamp &clamp : list)
    indices.insert(indices.end(), clamp.column_indices.begin(), clamp.column_indices.end());
  return indices;
}

void Clamps::attach(const IndexLayout &layout, const ContactTerms &contacts)
{
  contact_terms = &contacts;
  for (Clamp &clamp : list)
  {
    clamp.positions = layout.positions(clamp.indices);
    clamp.column_positions = layout.positions(clamp.column_indices);
  }
}

void Clamps::Clamp::impose(Vector &u, const double level) const
{
  for (std::size_t k = 0; k < positions.size(); ++k)
    u[positions[k]] = potentials[k][0] + level * potentials[k][1];
}

// The ionic models see at once the voltage that a clamp jumps to. The potentials stay, since the
// step must still charge the membrane.
std::uint64_t Clamps::begin_step(TimeLevels &levels, const std::uint64_t now,
                                 const std::uint64_t most)
{
  std::optional<Vector> jumped;
  for (const Clamp &clamp : list)
    if (const double level = time.level(*clamp.item->stimulus, now);
        now == 0 ||
        (level != clamp.item->level &&
         !clamp.item->stimulus->is_smooth_in(time.time_at(now) - time.tick, time.time_at(now + 1))))
      clamp.impose(jumped ? *jumped : jumped.emplace(levels.present.u), level);
  if (!jumped)
    return most;
  std::vector<double> v(levels.present.v.size());
  contact_terms->voltage(*jumped, v.data());
  for (std::size_t i = 0; i < v.size(); ++i)
    levels.previous.v[i] += v[i] - levels.present.v[i];
  levels.present.v = std::move(v);
  return most;
}

void Clamps::begin_attempt(const TimeLevels &, const bool starts_at_kink)
{
  started_at_kink = starts_at_kink;
  for (Clamp &clamp : list)
    clamp.current = 0;
}

void Clamps::read_sources(const Vector &summand)
{
  for (Clamp &clamp : list)
    for (const unsigned position : clamp.positions)
      clamp.sources += summand[position];
}

void Clamps::end_stage(Vector &solution, const StageEquation &stage)
{
  // The currents are small differences, so values within the solver's tolerance would not do.
  for (const Clamp &clamp : list)
    clamp.impose(solution, clamp.item->level);
  if (stage.add_deficit)
  {
    lost.reinit(solution);
    stage.add_deficit(lost, solution);
    read_sources(lost);
  }
  for (Clamp &clamp : list)
  {
    double lack = -std::exchange(clamp.sources, 0.);
    for (std::size_t k = 0; k < clamp.column_positions.size(); ++k)
      lack += (clamp.column_sums[k][0] + stage.shift * clamp.column_sums[k][1]) *
              solution[clamp.column_positions[k]];
    clamp.current += stage.weight / stage.shortest * lack;
  }
}

void Clamps::accept(TimeLevels &levels)
{
  for (std::size_t c = 0; c < list.size(); ++c)
    accepted_currents[c].second =
        mpi::sum(levels.present.u.layout().communicator(), list[c].current);
  if (!started_at_kink)
    return;
  // Otherwise the next step would take a clamp's jump for a slope, and extrapolate it.
  for (const Clamp &clamp : list)
    for (const unsigned position : clamp.positions)
      levels.previous.u[position] = levels.present.u[position];
  contact_terms->voltage(levels.previous.u, levels.previous.v.data());
}
} // namespace emi
