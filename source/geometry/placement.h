#pragma once

#include <emi/geometry/geometry.h>

#include <functional>

namespace emi
{
/**
 * Decides which rank holds which subdomain, and returns this rank's, ascending.
 *
 * A p4est forest covers the centres of the subdomains. Each leaf weighs as much as the subdomains
 * in it, and a rank gets those in its leaves. No rank stores anything per subdomain of another.
 */
std::vector<std::int64_t> place_subdomains(MPI_Comm comm, unsigned dimension,
                                           std::int64_t n_subdomains,
                                           const std::function<Site(std::int64_t)> &site_of);
} // namespace emi
