#pragma once

#include <emi/base/point.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <tuple>
#include <utility>

namespace emi
{
/// All that an expression in a parameter file may depend on.
struct Place
{
  Point position;         ///< `x`, `y` and `z`, in µm.
  std::int64_t tag = 0;   ///< `tag`: the mesh tag of the cell, or of the bath.
  std::int64_t cell = -1; ///< `cell`: the number of the cell; −1 in the bath.
  double along = 0;       ///< `along`: from 0 at one end of the cell's long axis to 1 at the other.

  /// At a gap junction, `other_tag`: the tag of the cell with the higher number.
  std::int64_t other_tag = 0;

  /// At a gap junction, `other_cell`: the higher of the two cell numbers; −1 elsewhere.
  std::int64_t other_cell = -1;

  bool disc = false; ///< `disc`: whether the place is on a membrane that faces a cleft.

  /// `axial`: on a junction or a disc, whether it faces along the cell's long axis, as at its end.
  bool axial = false;

  /// @cond
  // A structured binding gets the members of release 1.1, however many follow them.
  template <std::size_t k>
  auto &get()
  {
    return std::get<k>(std::tie(position, tag, cell, along, other_tag, other_cell, disc));
  }
  template <std::size_t k>
  const auto &get() const
  {
    return std::get<k>(std::tie(position, tag, cell, along, other_tag, other_cell, disc));
  }
  /// @endcond
};

class Formula;

/**
 * A quantity that may vary in space, and if Parameters::timed_field() has read it, in time too.
 * Copies share their state, so keep them on one thread.
 */
class Field
{
public:
  /// The same value everywhere.
  Field(const double value = 0) : constant(value) {}

  /// A value that @p function computes.
  explicit Field(std::function<double(const Place &)> function) : varying(std::move(function)) {}

  /// Whether the value is known to be the same everywhere.
  bool is_constant() const { return !varying; }

  /// The value at @p place; at time zero, if that matters.
  double operator()(const Place &place) const { return varying ? varying(place) : constant; }

  /// Whether the value depends on the time. It may then still be the same everywhere.
  bool varies_in_time() const;

  /// The value at @p place, after @p time ms.
  double at(const Place &place, double time) const;

private:
  /// @cond
  friend class Formula;
  /// @endcond

  double constant = 0;
  std::function<double(const Place &)> varying;
  std::shared_ptr<const Formula> formula;
};
} // namespace emi

/// @cond
template <>
struct std::tuple_size<emi::Place> : std::integral_constant<std::size_t, 7>
{
};

template <std::size_t k>
struct std::tuple_element<k, emi::Place>
    : std::remove_reference<decltype(std::declval<emi::Place>().get<k>())>
{
};
/// @endcond
