#include "discretization/contact_operator.h"

#include "algebra/kernels/batch.h"
#include "algebra/sparse_tools.h"

#include <utility>

namespace emi
{
std::vector<unsigned> positions_or_spare(const IndexLayout &layout,
                                         const std::vector<GlobalIndex> &indices)
{
  std::vector<unsigned> positions = layout.positions(indices);
  std::replace(positions.begin(), positions.end(), no_index, layout.size());
  return positions;
}

struct ContactOperator::Summand
{
  const Contact *contact;
  const SparseMatrix *matrix;
  double jump_factor = 0;
  double current_factor = 0;
};

ContactOperator::ContactOperator(const Tissue &tissue, const IndexLayout &layout,
                                 const MatrixFactors &b)
    : nodes(coupling_of(tissue).membrane),
      node_positions(layout.positions(nodes.indices(tissue))),
      term_positions(layout.positions(nodes.term_indices))
{
  form_bundles(summands_of(tissue, b), layout);
  for (const Bundle &bundle : bundles)
    in.resize(std::max(in.size(), bundle.slots.size() / bundle.n_lanes * bundle.kernels->width));
  out.resize(in.size());
}

// With uniform coefficients, a contact needs one product for all its terms.
std::vector<ContactOperator::Summand> ContactOperator::summands_of(const Tissue &tissue,
                                                                   const MatrixFactors &b)
{
  std::vector<Summand> summands;
  for (const Contact &contact : coupling_of(tissue).contacts)
  {
    const std::size_t first = summands.size();
    const auto add =
        [&](const ScaledMatrix &part, const double jump_factor, const double current_factor)
    {
      if (part.factor * (jump_factor + current_factor) == 0)
        return;
      if (summands.size() == first || summands.back().matrix != part.matrix.get())
        summands.push_back({&contact, part.matrix.get()});
      summands.back().jump_factor += part.factor * jump_factor;
      summands.back().current_factor += part.factor * current_factor;
    };
    add(contact.mass, 0, contact.is_membrane() ? 1 : 0);
    add(contact.capacitance, b.capacitance, 0);
    add(contact.conductance, contact.conductance_factor(b), 0);
  }
  return summands;
}

std::vector<ContactOperator::Slot> ContactOperator::slots_of(const Summand &summand,
                                                             const unsigned number,
                                                             const IndexLayout &layout) const
{
  const Contact &contact = *summand.contact;
  const std::vector<unsigned> plus = positions_or_spare(layout, contact.plus);
  const std::vector<unsigned> minus = positions_or_spare(layout, contact.minus);
  std::vector<Slot> slots(plus.size());
  for (std::size_t s = 0; s < slots.size(); ++s)
    slots[s] = {plus[s], minus[s],
                contact.is_membrane() ? std::min(contact.membrane_nodes[s], nodes.size())
                                      : nodes.size(),
                number};
  return slots;
}

void ContactOperator::form_bundles(const std::vector<Summand> &summands, const IndexLayout &layout)
{
  std::vector<const SparseMatrix *> matrices;
  for (const Summand &summand : summands)
  {
    matrices.push_back(summand.matrix);
    factors.emplace_back(summand.jump_factor, summand.current_factor);
  }

  // One by one, small contacts would spend their time waiting for memory.
  constexpr std::size_t rows_of_loners = 2000;
  std::vector<Slot> lone_slots;
  std::vector<SparseMatrix::Entry> lone_entries;
  const auto close_loners = [&]
  {
    const unsigned n = lone_slots.size();
    bundles.push_back({ChunkedMatrix({n, n, std::exchange(lone_entries, {})}),
                       &block_kernels<double>(1), 1,
                       PackedArray<Slot>(std::exchange(lone_slots, {}))});
  };

  std::map<const SparseMatrix *, ChunkedMatrix> chunked;
  for (const Batch<double> &batch : form_batches<double>(matrices))
  {
    const SparseMatrix &matrix = *matrices[batch.members[0]];
    const std::size_t n = batch.members.size();
    std::vector<Slot> slots(n * matrix.n_rows());
    for (std::size_t l = 0; l < n; ++l)
    {
      const std::vector<Slot> own = slots_of(summands[batch.members[l]], batch.members[l], layout);
      for (std::size_t s = 0; s < own.size(); ++s)
        slots[s * n + l] = own[s];
    }
    if (n > 1)
    {
      bundles.push_back({chunked.try_emplace(&matrix, matrix).first->second, batch.kernels, n,
                         PackedArray<Slot>(slots)});
      continue;
    }
    const unsigned first = lone_slots.size();
    matrix.for_each(
        [&](const unsigned i, const unsigned j, const double value) {
          lone_entries.push_back({first + i, first + j, value});
        });
    lone_slots.insert(lone_slots.end(), slots.begin(), slots.end());
    if (lone_slots.size() >= rows_of_loners)
      close_loners();
  }
  close_loners();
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

void ContactOperator::right_hand_side(const Vector &u, const double scale, const double *current,
                                      const double load_factor, Vector &rhs) const
{
  rhs = 0.;
  for (const Bundle &bundle : bundles)
  {
    const std::size_t width = bundle.kernels->width;
    const std::size_t n = bundle.n_lanes;
    const auto for_each_slot = [&](const auto &visit)
    {
      const Slot *slot = bundle.slots.data();
      const Slot *const end = slot + bundle.slots.size();
      for (std::size_t place = 0; n == width && slot < end; ++place)
        visit(*slot++, place);
      for (std::size_t first = 0; slot < end; first += width)
        for (std::size_t l = 0; l < n; ++l)
          visit(*slot++, first + l);
    };
    for_each_slot(
        [&](const Slot &slot, const std::size_t place)
        {
          __builtin_prefetch(reinterpret_cast<const char *>(&slot) + 2048);
          __builtin_prefetch(&rhs[slot.plus]);
          __builtin_prefetch(&rhs[slot.minus]);
          const auto [of_jump, of_current] = factors[slot.summand];
          in[place] = scale * of_jump * (u[slot.plus] - u[slot.minus]) -
                      load_factor * of_current * current[slot.node];
        });
    bundle.matrix.vmult(*bundle.kernels, in.data(), out.data());
    for_each_slot(
        [&](const Slot &slot, const std::size_t place)
        {
          const double force = out[place];
          rhs[slot.plus] += force;
          rhs[slot.minus] -= force;
        });
  }
  rhs[rhs.size()] = 0;
}
} // namespace emi
