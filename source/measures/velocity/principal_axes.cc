#include "measures/velocity/principal_axes.h"

#include <deal.II/base/symmetric_tensor.h>

namespace emi
{
std::array<std::pair<double, Point>, 3> principal_axes(const Tensor &tensor)
{
  dealii::SymmetricTensor<2, 3> copy;
  for (unsigned a = 0; a < 3; ++a)
    for (unsigned b = a; b < 3; ++b)
      copy[a][b] = tensor[a][b];
  std::array<std::pair<double, Point>, 3> axes;
  const auto found = dealii::eigenvectors(copy);
  for (unsigned k = 0; k < 3; ++k)
    axes[k] = {found[k].first, {found[k].second[0], found[k].second[1], found[k].second[2]}};
  return axes;
}
} // namespace emi
