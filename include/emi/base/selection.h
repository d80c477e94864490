#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace emi
{
/// Some of the indices of an array. Going through them costs no more than their number.
class Selection
{
public:
  /// None.
  Selection() = default;

  /// All that are below @p n.
  static Selection all(const std::size_t n) { return all_but(n, {}); }

  /// Those of an ascending @p list.
  static Selection of(const std::vector<unsigned> &list)
  {
    Selection selection;
    for (const unsigned i : list)
      selection.append(i, i + 1);
    return selection;
  }

  /// Those below @p n that an ascending @p list lacks.
  static Selection all_but(const std::size_t n, const std::vector<unsigned> &list)
  {
    Selection selection;
    unsigned first = 0;
    for (const unsigned i : list)
    {
      selection.append(first, i);
      first = i + 1;
    }
    selection.append(first, static_cast<unsigned>(n));
    return selection;
  }

  /// Calls `visit(index)` for each, in ascending order.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (const std::array<unsigned, 2> &run : runs)
      for (unsigned i = run[0], end = run[1]; i < end; ++i)
        visit(i);
  }

private:
  void append(const unsigned first, const unsigned end)
  {
    if (!runs.empty() && runs.back()[1] == first)
      runs.back()[1] = end;
    else if (first < end)
      runs.push_back({first, end});
  }

  std::vector<std::array<unsigned, 2>> runs; ///< The first index of each, and that after its last.
};
} // namespace emi
