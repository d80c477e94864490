#include "bddc/weights/deluxe.h"

namespace emi::bddc
{
std::vector<char> groups_for_dense_blocks(const Interface &interface)
{
  // Dense work grows with the cube of the size, so larger groups get stiffness weights.
  constexpr unsigned largest_dense_group = 2000;
  std::vector<char> suits(interface.groups().size());
  for (unsigned g = 0; g < suits.size(); ++g)
  {
    const Interface::Group &group = interface.groups()[g];
    suits[g] = static_cast<char>(
        (group.holders.size() == 2 || (group.holders.size() > 2 && group.size > 1)) &&
        group.size <= largest_dense_group);
  }
  return suits;
}

GroupBlocks schur_blocks(const LocalSchurs &locals, const std::vector<char> &wanted)
{
  return {locals.interface,
          {locals.of_part.begin(), locals.of_part.end()},
          [&locals](const unsigned part, const std::vector<unsigned> &members)
          { return locals.of_part[part]->block(members); },
          wanted};
}

std::vector<DenseMatrix> deluxe_weights(const GroupBlocks::Blocks &blocks)
{
  const unsigned n = blocks[0]->n_rows;
  DenseMatrix sum(n, n);
  for (const auto &block : blocks)
    sum.add(1, *block);

  // The sum is singular on constants if the group is all that its holders share. A shift, given
  // to the holders in equal parts, keeps the weights' sum at one.
  const double shift = 1e-13 * sum.trace() / n;
  DenseMatrix all(n, n * blocks.size());
  for (unsigned h = 0; h < blocks.size(); ++h)
  {
    std::copy(blocks[h]->values.begin(), blocks[h]->values.end(), &all(0, h * n));
    for (unsigned i = 0; i < n; ++i)
    {
      all(i, h * n + i) += shift;
      sum(i, i) += shift;
    }
  }
  all = solve_positive_definite(std::move(sum), std::move(all));

  std::vector<DenseMatrix> weights(blocks.size(), DenseMatrix(n, n));
  for (unsigned h = 0; h < blocks.size(); ++h)
    std::copy_n(&all(0, h * n), weights[h].values.size(), weights[h].values.begin());
  return weights;
}
} // namespace emi::bddc
