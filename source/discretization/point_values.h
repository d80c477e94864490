#pragma once

#include <emi/discretization/subdomain.h>

#include <functional>

namespace emi
{
/**
 * Calls `visit(dof, weight)` with the terms of the value at each of @p points that lies in a
 * subdomain. The value is interpolated between the corners of an element.
 */
void visit_point_values(const Subdomain &subdomain, const std::vector<Point> &points,
                        const std::function<void(unsigned, double)> &visit);
} // namespace emi
