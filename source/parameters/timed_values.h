#pragma once

#include "base/mpi.h"
#include "parameters/formula.h"

#include <map>
#include <vector>

namespace emi
{
/// The steps that a run may take next: up to #most ticks after the tick #now.
struct Outlook
{
  std::uint64_t now;
  std::uint64_t most; ///< A power of two.
  double tick;        ///< In ms.
  double share;       ///< Of its size, by which a value may vary within one step.
};

/**
 * The values of a field that varies in time, at many places.
 *
 * Places that the field cannot tell apart are computed once. So one dose for all costs nothing, and
 * neither does any field while it stands still.
 */
class TimedValues
{
public:
  explicit TimedValues(Field field) : field(std::move(field)) {}

  void add(const Place &place);

  /// After the last add(), for a run until @p end ms. Throws InputError if it finds a bad value.
  void close(double end);

  /// Goes to a time in ms. Returns whether a value has changed. Throws InputError.
  bool go_to(double time);

  /// Writes the values, in the order in which their places were added.
  void copy_to(double *all) const;

  bool may_jump(double from, double to) const;
  bool may_change(double from, double to) const;

  /// The longest step in which no value jumps or varies much: a power of two of ticks.
  std::uint64_t steady_ticks(const Outlook &outlook) const;

private:
  bool is_known_still(const double from, const double to) const
  {
    return from >= still_from && to <= still_until;
  }

  Field field;
  std::map<std::array<double, 10>, unsigned> known_kinds; ///< Until close().
  std::vector<unsigned> kind_of;

  // For each kind.
  std::vector<Place> places;
  std::vector<double> values;
  std::vector<double> sizes;

  // In ms. Between these times, all values stay as they are now.
  double still_from = 0;
  double still_until = -1;
  double reach = 1; ///< How far ahead the next such span is looked for.
};

/// Arrays that follow fields in time. All ranks have the same fields, each at its own places.
class TimedArrays
{
public:
  /// @p target has room for all places of @p values, and must stay where it is.
  void add(TimedValues values, double *target) { list.emplace_back(std::move(values), target); }

  bool empty() const { return list.empty() || is_held; }

  /// For a run until @p end ms. It fills the arrays for time zero. Collective.
  void prepare(MPI_Comm comm, double end);

  /// While they are held, the arrays stay as they are, and count as none.
  void hold(const bool holds) { is_held = holds; }

  // The members of TimedValues, for all fields and ranks. They cost nothing if there is no field.
  bool go_to(double time);
  bool may_jump(double from, double to) const;
  bool may_change(double from, double to) const;
  std::uint64_t steady_ticks(Outlook outlook) const;

private:
  std::vector<std::pair<TimedValues, double *>> list;
  MPI_Comm ranks = MPI_COMM_NULL;
  bool is_held = false;
};
} // namespace emi
