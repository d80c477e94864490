#pragma once

#include "algebra/distributed/index_layout.h"
#include "algebra/kernels/kernels.h"
#include "base/aligned_vector.h"

#include <emi/algebra/entries.h>

#include <algorithm>
#include <cmath>
#include <functional>

namespace emi
{
/**
 * A distributed vector, with one entry for each position of an IndexLayout: first the unknowns that
 * this rank owns, then its copies of other ranks' unknowns.
 *
 * Normally all copies of an unknown are equal. While a product is being formed, the vector holds
 * only this rank's summand, and sum_copies() completes it. #lane_slack zeros follow the last entry,
 * since the kernels read whole registers. The first of them stands for "no unknown" in index
 * tables.
 *
 * The layout must outlive the vector.
 */
class Vector
{
public:
  Vector() = default;
  explicit Vector(const IndexLayout &layout) : map(&layout), values(layout.size() + lane_slack, 0.)
  {
  }

  /// Takes the layout of @p other.
  void reinit(const Vector &other, const bool omit_zeroing = false)
  {
    map = other.map;
    values.resize(other.values.size());
    std::fill(values.begin() + size(), values.end(), 0.);
    if (!omit_zeroing)
      *this = 0.;
  }

  const IndexLayout &layout() const { return *map; }

  /// The number of entries on this rank, with the copies.
  unsigned size() const { return map->size(); }

  double *data() { return values.data(); }
  const double *data() const { return values.data(); }
  double &operator[](const unsigned i) { return values[i]; }
  double operator[](const unsigned i) const { return values[i]; }

  Vector &operator=(const double value)
  {
    std::fill_n(values.begin(), size(), value);
    return *this;
  }

  void swap(Vector &other) noexcept
  {
    std::swap(map, other.map);
    values.swap(other.values);
  }

  friend internal::Entries entries_of(const Vector &vector)
  {
    return {const_cast<double *>(vector.data()), vector.map->n_owned(), vector.size(),
            vector.map->communicator()};
  }

  /// *this = a x + b y.
  void set_sum(const double a, const Vector &x, const double b, const Vector &y)
  {
    internal::set_sum(entries_of(*this), a, entries_of(x), b, entries_of(y));
  }

  // These mean what they do in deal.II.
  void add(const double a, const Vector &x) { set_sum(1, *this, a, x); }
  void sadd(const double s, const double a, const Vector &x) { set_sum(s, *this, a, x); }
  void equ(const double a, const Vector &x) { set_sum(a, x, 0, x); }
  double operator*(const Vector &x) const
  {
    return internal::dot(entries_of(*this), entries_of(x));
  }
  double l2_norm() const { return std::sqrt(*this * *this); }

  /// Turns the ranks' summands into their sum. Collective.
  void sum_copies() { map->sum_copies(data()); }

private:
  const IndexLayout *map = nullptr;
  AlignedVector<double> values;
};

/// A function that computes a product, in the form that a solver takes as a matrix.
struct LinearMap
{
  std::function<void(Vector &product, const Vector &x)> vmult;
};
} // namespace emi
