#include "reduction/lengths.h"

#include "base/boxes.h"
#include "base/text.h"
#include "reduction/mesh_stream.h"

namespace emi
{
namespace
{
// The times in which charge may even out over a length that is not resolved, in ms. That of the
// bath is shorter, since only its typical depth is known.
constexpr double cell_settling_time = 0.02;
constexpr double bath_settling_time = 0.01;

/// That length in µm, for a volume of @p depth µm behind each piece of membrane.
double settling_length(const double time, const double conductivity, const double capacitance,
                       const double depth)
{
  return std::sqrt(time * conductivity * depth * cm_per_um / capacitance) / cm_per_um;
}

Place middle_of(const Subdomain &cell)
{
  return cell.place(SubdomainAccess::space(cell).centroid + SubdomainAccess::shift(cell));
}
} // namespace

Lengths::Lengths(const Parameters &reduction)
    : parameters(reduction),
      fineness(std::exp2(reduction.integer(
          "Level", 0, {0, 8},
          "Each level adds modes: it halves the patches, the ports of the junctions and the bath's "
          "grid. The answer then converges to the full one."))),
      bath_spacing(reduction.real(
          "Bath spacing", 0, "µm", Range::at_least(0),
          "Of the grid on which the bath's potential lives, at level 0. With 0 it follows from the "
          "cells' size and the bath's conductivity."))
{
}

std::array<Point, 2> cross_axes(const Space &space)
{
  const Point axis = space.long_axis();
  // In 2D this is z, so the first result lies in the plane.
  const Point helper = std::abs(axis[2]) < 0.8 ? Point(0, 0, 1) : Point(1, 0, 0);
  Point first = cross(helper, axis);
  first = 1 / norm(first) * first;
  return {first, cross(axis, first)};
}

double Lengths::of_patch(const Subdomain &cell, const Material &material) const
{
  const Space &space = SubdomainAccess::space(cell);
  double area_per_volume = 2 / space.width(space.long_axis());
  for (unsigned d = 0; d + 1 < space.reference->dimension; ++d)
    area_per_volume += 2 / space.width(cross_axes(space)[d]);
  const Place middle = middle_of(cell);
  return settling_length(cell_settling_time, material.intracellular_conductivity(middle),
                         material.membrane_capacitance(middle), 1 / area_per_volume) /
         fineness;
}

double Lengths::n_slices(const Subdomain &cell, const Material &material,
                         const unsigned n_wanted) const
{
  return std::max(fineness * std::max(n_wanted, 2U),
                  std::ceil(SubdomainAccess::space(cell).length() / of_patch(cell, material)));
}

// The current is even over a port that is small beside R_g σ. On a larger one it crowds at the rim.
double Lengths::of_junction(const Subdomain &cell, const Subdomain &other, const Material &material,
                            const double conductance) const
{
  const double longest = std::min(of_patch(cell, material), of_patch(other, material));
  const double conductivity = std::min(material.intracellular_conductivity(middle_of(cell)),
                                       material.intracellular_conductivity(middle_of(other)));
  const double even = 0.5 * conductivity / (conductance + 1e-300) / cm_per_um / fineness;
  // In halves, so that both cells come to the same length in spite of rounding.
  return longest / std::exp2(std::clamp(std::ceil(std::log2(longest / even)), 0., 3.));
}

// The meshes are not at hand yet, so this goes by geometric means over the boxes of the subdomains.
double Lengths::typical_spacing(MPI_Comm comm, const MeshStream &stream,
                                const Material &material) const
{
  const unsigned dimension = stream.settings().dimension;
  struct Sums
  {
    double n_cells, log_size, log_width, log_capacitance;
    double n_pieces, log_conductivity;
  } sums{};
  const auto add = [&](const MeshStream::Item &item)
  {
    const Place middle{item.reach.centre(), item.tag, item.cell, item.cell == bath ? 0 : 0.5};
    const Point edges = item.reach.upper - item.reach.lower;
    if (item.cell == bath)
    {
      ++sums.n_pieces;
      sums.log_conductivity += std::log(material.extracellular_conductivity(middle));
      return;
    }
    ++sums.n_cells;
    for (unsigned d = 0; d < dimension; ++d)
      sums.log_size += std::log(edges[d]) / dimension;
    sums.log_width += std::log(*std::min_element(edges.begin(), edges.begin() + dimension));
    sums.log_capacitance += std::log(material.membrane_capacitance(middle));
  };
  mpi::collectively(comm, [&] { std::for_each_n(stream.items().begin(), stream.n_own(), add); });
  const double n_cells = mpi::sum(comm, sums.n_cells);
  const double n_pieces = mpi::sum(comm, sums.n_pieces);
  if (n_cells == 0 || n_pieces == 0)
    return 1; // Such a tissue is refused later.
  const auto mean = [&](const double logarithms, const double n)
  { return std::exp(mpi::sum(comm, logarithms) / n); };
  const double size = mean(sums.log_size, n_cells);
  const double width = mean(sums.log_width, n_cells);
  const double capacitance = mean(sums.log_capacitance, n_cells);
  const double conductivity = mean(sums.log_conductivity, n_pieces);

  // In the heart, the bath is about half as large as the cells.
  const double depth = 0.5 * width / (2 * (dimension - 1));
  return std::min(1.5 * size,
                  settling_length(bath_settling_time, conductivity, capacitance, depth));
}

BathGrid Lengths::bath_grid(MPI_Comm comm, const MeshStream &stream, const Material &material) const
{
  const double wanted = bath_spacing > 0 ? bath_spacing : typical_spacing(comm, stream, material);
  const Box box = union_of_ranks(comm, stream.bath_box());
  BathGrid grid{box.lower, {1, 1, 1}, stream.settings().dimension};
  for (unsigned d = 0; d < grid.dimension && !box.empty(); ++d)
  {
    // On a lattice the grid repeats with the cells, so that equal cells stay equal.
    const double period = stream.outline().period[d];
    const double extent = box.upper[d] - box.lower[d];
    const double length = period == 0 ? extent : period * std::max(std::round(wanted / period), 1.);
    grid.spacing[d] =
        std::min(length / std::max(std::round(length / wanted + 0.123), 1.), extent) / fineness;
    // Beyond this, rounding would decide between which of the grid's planes a node lies.
    if (constexpr double most_planes = 1e8; !(extent / grid.spacing[d] <= most_planes))
      parameters.refuse("Bath spacing",
                        concatenate("is too small for a bath that is ", format_number(extent, 4),
                                    " µm long. A grid that is finer than the mesh gains nothing"));
  }
  return grid;
}
} // namespace emi
