#pragma once

#include <emi/base/field.h>

namespace emi
{
/// What a quantity stays within over a span of time. The true range may be narrower.
struct Bounds
{
  bool is_one_value() const { return lower == upper; }

  double lower = 0;
  double upper = 0;
  bool may_jump = false;
};

/// What stands behind a Field that was given as an expression. It tells more than values.
class Formula
{
public:
  /// The things that a value can depend on, as bits.
  enum Input : unsigned
  {
    x = 1 << 0,
    y = 1 << 1,
    z = 1 << 2,
    tag = 1 << 3,
    cell = 1 << 4,
    along = 1 << 5,
    other_tag = 1 << 6,
    other_cell = 1 << 7,
    disc = 1 << 8,
    axial = 1 << 9,
    time = 1 << 10,
    chance = 1 << 11, ///< It comes with the two cells, which decide the draws.
    of_place = time - 1
  };

  virtual ~Formula() = default;

  virtual unsigned inputs() const = 0;

  /// Throws InputError for a value that its entry does not take.
  virtual double value(const Place &place, double moment) const = 0;

  /// Between two times in ms. It checks nothing.
  virtual Bounds bounds(const Place &place, double from, double to) const = 0;

  /// The field that is @p in_space where no time is asked for, and else follows @p formula.
  static Field combine(Field in_space, std::shared_ptr<const Formula> formula);

  // The same questions for any field.
  static unsigned inputs_of(const Field &field);
  static Bounds bounds_of(const Field &field, const Place &place, double from, double to);
};

/// The inputs that a place gives, in the order of their bits.
inline std::array<double, 10> inputs_at(const Place &place)
{
  return {place.position[0],
          place.position[1],
          place.position[2],
          static_cast<double>(place.tag),
          static_cast<double>(place.cell),
          place.along,
          static_cast<double>(place.other_tag),
          static_cast<double>(place.other_cell),
          place.disc ? 1. : 0.,
          place.axial ? 1. : 0.};
}

/// Times in ms at which a run that ends at @p end is looked at before it starts.
std::array<double, 33> sample_times(double end);
} // namespace emi
