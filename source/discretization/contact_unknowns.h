#pragma once

#include <emi/discretization/tissue.h>

namespace emi
{
/// For each of this rank's subdomains, its own unknowns that lie on contacts.
std::vector<std::vector<unsigned>> contact_unknowns(const Tissue &tissue);

/// A face of the bath on the outer boundary.
struct OuterFace
{
  unsigned subdomain;
  unsigned face; ///< In the subdomain's surface.
};

/// This rank's faces of the bath that touch nothing. Collective.
std::vector<OuterFace> outer_bath_faces(const Tissue &tissue);
} // namespace emi
