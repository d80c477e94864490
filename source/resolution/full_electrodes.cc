#include "discretization/contact_unknowns.h"
#include "discretization/space.h"
#include "resolution/electrode_nodes.h"
#include "resolution/full_tissue.h"

namespace emi
{
namespace
{
/// The current that a uniform field drives through the outer boundary.
Combination field_loads(const Tissue &tissue, const Stimulus &stimulus)
{
  Combination loads;
  std::array<double, 2> in_and_out{};
  for (const OuterFace &outer : outer_bath_faces(tissue))
  {
    const Subdomain &piece = tissue.subdomains()[outer.subdomain];
    const Face face =
        SubdomainAccess::space(piece).surface->face(outer.face, SubdomainAccess::shift(piece));
    const Place place = piece.place(face.centre());
    const double density = stimulus.pattern(place, face.normal).value_or(0) *
                           tissue.material().extracellular_conductivity(place) *
                           std::pow(cm_per_um, tissue.dimension() - 1);
    const std::vector<unsigned> dofs = dofs_on_faces(piece, {outer.face});
    std::vector<double> mass(dofs.size() * dofs.size());
    face.element->mass_matrix(face.corners.data(), mass.data());
    for (std::size_t k = 0; k < mass.size() && density != 0; ++k)
    {
      loads.add(piece.indices()[dofs[k / dofs.size()]], density * mass[k]);
      in_and_out[loads.weights.back() > 0 ? 0 : 1] += std::abs(loads.weights.back());
    }
  }

  // Where cells take up part of the boundary, or σ varies, the two sides need not carry the same.
  mpi::reduce(tissue.communicator(), MPI_SUM, in_and_out.data(), 2);
  for (double &value : loads.weights)
    if (value < 0 && in_and_out[0] > 0)
      value *= in_and_out[0] / in_and_out[1];
  return loads;
}
} // namespace

DiscreteTissue::Electrode FullTissue::electrode(const Stimulus &stimulus) const
{
  if (stimulus.kind() == Stimulus::Kind::field)
    return {field_loads(*whole, stimulus), {}};

  Electrode electrode;
  double volume = 0;
  const auto sample = [&]
  {
    for (const Subdomain &subdomain : whole->subdomains())
    {
      const ElectrodeNodes nodes(subdomain, stimulus);
      for (std::size_t k = 0; k < nodes.dofs.size(); ++k)
        electrode.values.add(subdomain.indices()[nodes.dofs[k]], nodes.values[k]);
      electrode.holding.insert(electrode.holding.end(), nodes.holding.begin(), nodes.holding.end());
      volume += nodes.volume;
    }
  };
  mpi::collectively(communicator(), sample);
  if (stimulus.kind() == Stimulus::Kind::bath_current)
  {
    volume = mpi::sum(communicator(), volume);
    for (double &value : electrode.values.weights)
      value /= volume;
  }
  return electrode;
}

std::vector<GlobalIndex> FullTissue::outer_boundary() const
{
  std::vector<GlobalIndex> indices;
  for (const OuterFace &outer : outer_bath_faces(*whole))
  {
    const Subdomain &piece = whole->subdomains()[outer.subdomain];
    for (const unsigned dof : dofs_on_faces(piece, {outer.face}))
      indices.push_back(piece.indices()[dof]);
  }
  return indices;
}
} // namespace emi
