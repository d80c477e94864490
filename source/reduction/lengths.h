#pragma once

#include <emi/base/parameters.h>
#include <emi/discretization/tissue.h>

namespace emi
{
class MeshStream;

/// A box grid, whose multilinear hat functions stand for the potential of the bath.
struct BathGrid
{
  Point origin;
  Point spacing; ///< In µm.
  unsigned dimension;
};

/**
 * How finely a reduced tissue is resolved; the subsection `Tissue/Reduction`.
 *
 * Charge evens out over a length ℓ in the time ℓ² χ C_m / σ, where χ is the membrane's area per
 * volume. All lengths here are chosen so that this is short beside an upstroke. So long cells, and
 * tissue that conducts poorly, get more unknowns by themselves.
 */
class Lengths
{
public:
  explicit Lengths(const Parameters &reduction);

  /// The longest edge of a patch of @p cell, in µm.
  double of_patch(const Subdomain &cell, const Material &material) const;

  /// The slices of a cell, at least two and at least the @p n_wanted that the user has asked for.
  double n_slices(const Subdomain &cell, const Material &material, unsigned n_wanted) const;

  /// The longest edge of a port on a junction that has at most that @p conductance in mS/cm².
  double of_junction(const Subdomain &cell, const Subdomain &other, const Material &material,
                     double conductance) const;

  /// Collective.
  BathGrid bath_grid(MPI_Comm comm, const MeshStream &stream, const Material &material) const;

private:
  double typical_spacing(MPI_Comm comm, const MeshStream &stream, const Material &material) const;

  Parameters parameters;
  double fineness; ///< 2 to the power of the level.
  double bath_spacing;
};

/// Two unit vectors at right angles to each other and to the long axis of @p space.
std::array<Point, 2> cross_axes(const Space &space);
} // namespace emi
