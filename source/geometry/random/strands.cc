#include "geometry/random/strands.h"

#include "base/hash.h"

namespace emi
{
namespace
{
constexpr unsigned spans_per_junction = Strands::spans_per_cell / 2;

/// Whether a part of a strand lies in the middle, as seen across @p axis.
bool faces_middle(const Index3 &part, const unsigned axis)
{
  const unsigned across = part[3 - axis];
  return across == 1 || across == 2;
}
} // namespace

double Strands::draw(const Purpose purpose, const Index3 &position, const unsigned variant) const
{
  const std::uint64_t kind =
      mix(settings.seed, 0x7153 + 256 * variant + static_cast<unsigned>(purpose));
  return to_unit_interval(
      mix(mix(kind, position[0]), std::uint64_t{position[1]} << 32 | position[2]));
}

unsigned Strands::draw_below(const unsigned n, const Purpose purpose, const Index3 &position,
                             const unsigned variant) const
{
  return static_cast<unsigned>(n * draw(purpose, position, variant));
}

std::optional<Index3> Strands::beside(Index3 position, const Side &side) const
{
  // Index −1 wraps round to a large one.
  position[side.axis] += side.is_upper ? 1 : -1;
  if (position[side.axis] >= settings.cells[side.axis])
    return std::nullopt;
  return position;
}

unsigned Strands::start(const Index3 &position) const
{
  const auto [i, j, k] = position;
  if (i == 0 || i == settings.cells[0])
    return spans_per_cell * i;
  // Neighbouring strands are staggered as bricks are.
  return spans_per_cell * i - 5 + 4 * ((j + k) % 2) + draw_below(3, Purpose::stagger, {0, j, k}) +
         draw_below(5, Purpose::jitter, position);
}

/// Before steps and branches.
Index3 Strands::cell_at(const Span &span) const
{
  Index3 cell{std::min(span[0] / spans_per_cell + 1, settings.cells[0] - 1), span[1], span[2]};
  while (start(cell) > span[0])
    --cell[0];
  return cell;
}

/// The cell behind the disc that is within @p reach spans, if one is.
std::optional<Index3> Strands::disc_at(const Span &span, const unsigned reach) const
{
  Index3 cell = cell_at(span);
  if (cell[0] > 0 && span[0] < start(cell) + reach)
    return cell;
  if (++cell[0] < settings.cells[0] && span[0] + reach >= start(cell))
    return cell;
  return std::nullopt;
}

/// The one disc at which a branch may join the strand of @p lower and the next one.
Index3 Strands::only_branch(const Index3 &lower) const
{
  const Index3 pair{0, lower[1], lower[2]};
  return {1 + draw_below(settings.cells[0] - 1, Purpose::only_link, pair),
          lower[1] + draw_below(2, Purpose::only_link, pair, 1), lower[2]};
}

/// The side from which a cell of another strand takes half of the span before and after a disc.
std::optional<Strands::Side> Strands::branch_into(const Index3 &disc) const
{
  if (draw(Purpose::branch, disc) >= settings.branching)
    return std::nullopt;
  const unsigned first_choice = draw_below(n_sides(), Purpose::branch_side, disc);
  const unsigned span = start(disc);
  for (unsigned k = 0; k < n_sides(); ++k)
  {
    const Side from = side((first_choice + k) % n_sides());
    // The branch grows from a cell's flank, away from that cell's own discs.
    if (const std::optional<Index3> source = beside(disc, from);
        source && !disc_at({span - 1, (*source)[1], (*source)[2]}, 2) &&
        !disc_at({span, (*source)[1], (*source)[2]}, 2) &&
        (!settings.links_once || only_branch(std::min(disc, *source)) == disc))
      return from;
  }
  return std::nullopt;
}

std::optional<Strands::Side> Strands::branch_at(const Span &span) const
{
  const std::optional<Index3> disc = disc_at(span, 1);
  return disc ? branch_into(*disc) : std::nullopt;
}

/// If a branch or a side junction crosses the gap at a side of @p span: the span that it grows
/// from.
std::optional<Strands::Span> Strands::link_across(const Span &span, const Side &side) const
{
  const std::optional<Span> other = beside(span, side);
  if (!other)
    return std::nullopt;
  if (branch_at(span) == side)
    return other;
  if (branch_at(*other) == side.facing())
    return span;

  const Span lower = std::min(span, *other);
  const Index3 stretch{span[0] / spans_per_junction, lower[1], lower[2]};
  if (span[0] % spans_per_junction !=
      draw_below(spans_per_junction, Purpose::side_junction_place, stretch, side.axis))
    return std::nullopt;
  bool is_linked = false;
  if (settings.links_once)
  {
    const Index3 disc = only_branch(lower);
    is_linked =
        settings.side_junctions > 0 &&
        stretch[0] ==
            draw_below(2 * settings.cells[0], Purpose::only_link, {0, lower[1], lower[2]}, 2) &&
        !(settings.cells[0] > 1 && branch_into(disc) == Side{side.axis, disc[1] == lower[1]});
  }
  else
    is_linked =
        2 * n_sides() * draw(Purpose::side_junction, stretch, side.axis) < settings.side_junctions;
  if (!is_linked)
    return std::nullopt;
  return draw(Purpose::side_junction_place, stretch) < 0.5 ? span : *other;
}

/// @p part counts the cuboids across the strand, from 0 to 3.
Index3 Strands::cell_in_strand(const Span &span, const Index3 &part) const
{
  if (const std::optional<Side> from = branch_at(span); from && from->has_half_with(part))
    return cell_at(beside(span, *from).value_or(span));

  // Most discs have a step: one half of the cell before reaches a span further.
  Index3 cell = cell_at(span);
  if (cell[0] > 0 && span[0] == start(cell) && draw(Purpose::step, cell) < 0.75 &&
      side(draw_below(n_sides(), Purpose::step, cell, 1)).has_half_with(part))
    --cell[0];
  return cell;
}

bool Strands::is_left_out(const Index3 &cell, const Span &span, const Index3 &part) const
{
  const bool is_branch = cell[1] != span[1] || cell[2] != span[2];
  if (is_branch || draw(Purpose::flank, cell) >= thin_share)
    return false;
  const Side flank = side(draw_below(n_sides(), Purpose::flank, cell, 1));
  return part[flank.axis] == (flank.is_upper ? 3 : 0) &&
         !(faces_middle(part, flank.axis) && link_across(span, flank));
}

std::int64_t Strands::owner(const Index3 &cuboid) const
{
  if (cuboid[0] == 0 || cuboid[0] > spans_per_cell * settings.cells[0])
    return bath;
  Span span{cuboid[0] - 1, 0, 0};
  Index3 part{0, 1, 1};
  unsigned gap_axis = 0;
  for (unsigned d = 1; d < settings.dimension; ++d)
  {
    span[d] = cuboid[d] / cuboids_per_strand;
    if (cuboid[d] % cuboids_per_strand != 0)
      part[d] = cuboid[d] % cuboids_per_strand - 1;
    else if (gap_axis != 0 || span[d] == settings.cells[d])
      return bath;
    else
      gap_axis = d;
  }

  if (gap_axis != 0)
  {
    const std::optional<Span> source =
        faces_middle(part, gap_axis) ? link_across(span, {gap_axis, false}) : std::nullopt;
    if (!source)
      return bath;
    part[gap_axis] = *source == span ? 0 : 3;
    span = *source;
  }
  const Index3 cell = cell_in_strand(span, part);
  if (is_left_out(cell, span, part))
    return bath;
  return cell[0] +
         std::int64_t{settings.cells[0]} * (cell[1] + std::int64_t{settings.cells[1]} * cell[2]);
}
} // namespace emi
