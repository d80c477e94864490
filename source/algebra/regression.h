#pragma once

#include "algebra/dense_matrix.h"
#include "base/mpi.h"

namespace emi
{
/// The weighted means and covariances of some quantities over all ranks, and fits among them.
class Regression
{
public:
  /// Takes a sample's values and its weight.
  using Visitor = std::function<void(const double *values, double weight)>;

  /// @p for_each_sample passes this rank's samples of @p n quantities to a Visitor. Collective.
  Regression(MPI_Comm comm, unsigned n,
             const std::function<void(const Visitor &)> &for_each_sample);

  bool is_empty() const { return total == 0; }
  double mean(const unsigned a) const { return means[a]; }
  double covariance(const unsigned a, const unsigned b) const { return covariances(a, b); }

  struct Fit
  {
    std::vector<double> slopes;
    double explained = 0; ///< The share of the variance.
  };

  /// The least squares of quantity @p target against some others, and a constant.
  Fit fit(unsigned target, const std::vector<unsigned> &against) const;

private:
  double total = 0;
  std::vector<double> means;
  DenseMatrix covariances;
};
} // namespace emi
