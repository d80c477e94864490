#pragma once

#include "geometry/tensor_grid.h"

#include <optional>

namespace emi
{
/**
 * Which cell fills each cuboid of a random tissue. It knows no lengths, and stores nothing: each
 * answer follows from the seed, so any rank can ask about any place.
 *
 * Strands of cells run along x, in rows and columns with a gap of bath between them. Along x, a
 * cell has ten spans on average. Across, a strand has four cuboids each way: a flank, two in the
 * middle, and a flank. Cells cross a gap only beside the middle, so in 3D the bath hangs together.
 *
 * Along x, cuboid 0 is bath and cuboid s + 1 is span s. Across, cuboid 5j is the gap before strand
 * j.
 */
class Strands
{
public:
  static constexpr unsigned spans_per_cell = 10;
  static constexpr unsigned cuboids_per_strand = 5;

  /// The share of the cells that lack one of their flanks, and so are thinner than their strand.
  static constexpr double thin_share = 0.5;

  struct Settings
  {
    unsigned dimension;
    Index3 cells;
    std::uint64_t seed;
    double side_junctions; ///< Of a cell, on average.
    double branching;      ///< The chance that a cell of another strand joins in at a disc.
    bool links_once;       ///< Whether two strands are joined in one place only.
  };

  explicit Strands(const Settings &settings) : settings(settings) {}

  /// The number of the cell, or emi::bath.
  std::int64_t owner(const Index3 &cuboid) const;

  /// The first span of the cell at @p position. One past the last cell, it is the number of spans.
  unsigned start(const Index3 &position) const;

  /// What a random number is drawn for.
  enum class Purpose : std::uint8_t
  {
    stagger,
    jitter,
    step,
    flank,
    branch,
    branch_side,
    side_junction,
    side_junction_place,
    only_link,
    width,
    fibrosis
  };

  /// A random number in [0, 1).
  double draw(Purpose purpose, const Index3 &position, unsigned variant = 0) const;

  const Settings settings;

private:
  /// One of the sides of a strand.
  struct Side
  {
    unsigned axis;
    bool is_upper;

    bool operator==(const Side &other) const
    {
      return axis == other.axis && is_upper == other.is_upper;
    }
    Side facing() const { return {axis, !is_upper}; }
    bool has_half_with(const Index3 &part) const { return (part[axis] >= 2) == is_upper; }
  };

  /// Its number along the strand, and the row and the column of that.
  using Span = Index3;

  unsigned draw_below(unsigned n, Purpose purpose, const Index3 &position,
                      unsigned variant = 0) const;
  unsigned n_sides() const { return 2 * (settings.dimension - 1); }
  static Side side(const unsigned number) { return {1 + number / 2, number % 2 == 1}; }
  std::optional<Index3> beside(Index3 position, const Side &side) const;

  Index3 cell_at(const Span &span) const;
  std::optional<Index3> disc_at(const Span &span, unsigned reach) const;
  std::optional<Side> branch_into(const Index3 &disc) const;
  std::optional<Side> branch_at(const Span &span) const;
  Index3 only_branch(const Index3 &lower) const;
  std::optional<Span> link_across(const Span &span, const Side &side) const;
  Index3 cell_in_strand(const Span &span, const Index3 &part) const;
  bool is_left_out(const Index3 &cell, const Span &span, const Index3 &part) const;
};
} // namespace emi
