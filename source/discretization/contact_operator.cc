#include "discretization/contact_operator.h"

#include "base/algebra/batch.h"
#include "base/algebra/sparse_tools.h"

namespace emi
{
namespace
{
struct Summand
{
  const Contact *contact;
  double jump_factor = 0;
  double current_factor = 0;
};

/// Positions in the layout; the vectors' spare entry where there is no unknown.
std::vector<unsigned> positions_or_spare(const IndexLayout &layout,
                                         const std::vector<GlobalIndex> &indices)
{
  std::vector<unsigned> positions = layout.positions(indices);
  std::replace(positions.begin(), positions.end(), no_index, layout.size());
  return positions;
}
} // namespace

ContactOperator::ContactOperator(const Tissue &tissue, const IndexLayout &layout,
                                 const MatrixFactors &b)
    : nodes(tissue.coupling().membrane), term_positions(layout.positions(nodes.term_indices))
{
  std::vector<GlobalIndex> indices(nodes.size());
  for (unsigned i = 0; i < nodes.size(); ++i)
    indices[i] = tissue.subdomains()[nodes.subdomains[i]].indices()[nodes.dofs[i]];
  node_positions = layout.positions(indices);

  // With uniform coefficients, a contact needs one product for all its summands.
  std::vector<Summand> summands;
  std::vector<const SparseMatrix *> matrices;
  for (const Contact &contact : tissue.coupling().contacts)
  {
    const std::size_t first = summands.size();
    const auto add =
        [&](const ScaledMatrix &part, const double jump_factor, const double current_factor)
    {
      if (part.factor * (jump_factor + current_factor) == 0)
        return;
      if (summands.size() == first || matrices.back() != part.matrix.get())
      {
        summands.push_back({&contact});
        matrices.push_back(part.matrix.get());
      }
      summands.back().jump_factor += part.factor * jump_factor;
      summands.back().current_factor += part.factor * current_factor;
    };
    add(contact.mass, 0, contact.is_membrane() ? 1 : 0);
    add(contact.capacitance, b.capacitance, 0);
    add(contact.conductance, b.conductance, 0);
  }

  for (const Batch<double> &batch : form_batches<double>(matrices))
  {
    const SparseMatrix *matrix = matrices[batch.members[0]];
    Team &team = teams.emplace_back(
        Team{&sliced.try_emplace(matrix, *matrix).first->second, batch.kernels, {}, {}, {}});
    const std::size_t n = batch.members.size();
    team.slots.resize(n * matrix->n_rows());
    for (std::size_t l = 0; l < n; ++l)
    {
      const auto &[contact, jump_factor, current_factor] = summands[batch.members[l]];
      team.jump_factors.push_back(jump_factor);
      team.current_factors.push_back(current_factor);
      const std::vector<unsigned> plus = positions_or_spare(layout, contact->plus);
      const std::vector<unsigned> minus = positions_or_spare(layout, contact->minus);
      for (std::size_t s = 0; s < plus.size(); ++s)
        team.slots[s * n + l] = {plus[s], minus[s],
                                 contact->is_membrane()
                                     ? std::min(contact->membrane_nodes[s], nodes.size())
                                     : nodes.size()};
    }
    in.resize(std::max(in.size(), std::size_t{matrix->n_rows()} * batch.kernels->width));
  }
  out.resize(in.size());
}

void ContactOperator::voltage(const Vector &u, double *v) const
{
  if (term_positions.size() == nodes.size())
  {
    for (unsigned i = 0; i < node_positions.size(); ++i)
      v[i] = u[node_positions[i]] - u[term_positions[i]];
    return;
  }
  for (unsigned i = 0; i < nodes.size(); ++i)
  {
    double opposite = 0;
    for (unsigned k = nodes.first_term[i]; k < nodes.first_term[i + 1]; ++k)
      opposite += nodes.term_weights[k] * u[term_positions[k]];
    v[i] = u[node_positions[i]] - opposite;
  }
}

void ContactOperator::right_hand_side(const Vector &u, const double *current,
                                      const double load_factor, Vector &rhs) const
{
  rhs = 0.;
  for (const Team &team : teams)
  {
    const std::size_t width = team.kernels->width;
    const std::size_t n = team.jump_factors.size();
    const std::size_t n_slots = team.slots.size() / n;
    for (std::size_t s = 0; s < n_slots; ++s)
      for (std::size_t l = 0; l < n; ++l)
      {
        const auto &[plus, minus, node] = team.slots[s * n + l];
        in[s * width + l] = team.jump_factors[l] * (u[plus] - u[minus]) -
                            load_factor * team.current_factors[l] * current[node];
      }
    team.matrix->vmult(*team.kernels, in.data(), out.data());
    for (std::size_t s = 0; s < n_slots; ++s)
      for (std::size_t l = 0; l < n; ++l)
      {
        rhs[team.slots[s * n + l][0]] += out[s * width + l];
        rhs[team.slots[s * n + l][1]] -= out[s * width + l];
      }
  }
  rhs[rhs.size()] = 0;
}
} // namespace emi
