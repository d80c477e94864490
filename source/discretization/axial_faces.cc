#include "discretization/axial_faces.h"

#include "discretization/space.h"

namespace emi
{
namespace
{
/// Of a face along the axes.
double area_of_box_face(const Face &face)
{
  const Box box = face.box();
  double area = 1;
  for (unsigned d = 0; d < 3; ++d)
    if (const double edge = box.upper[d] - box.lower[d]; edge > 1e-6 * box.diameter())
      area *= edge;
  return area;
}
} // namespace

std::vector<bool> find_axial(const CellContacts::WithNeighbour &junction, const Surface &own,
                             const Space &lower)
{
  const Point axis = lower.long_axis();
  const auto is_axial = [&](const Point &normal)
  { return std::abs(dot(normal, axis)) > (M_SQRT1_2 + 1e-6) * norm(normal) * norm(axis); };

  // The faces of a staircase of voxels look every way, so the whole junction decides.
  const bool is_staircase = !lower.surface->area_weights.empty();
  Point sum;
  for (std::size_t p = 0; is_staircase && p < junction.patches.size(); ++p)
  {
    const Face face = own.face(junction.patches[p].face);
    sum = sum + junction.patches[p].share * area_of_box_face(face) * face.normal;
  }
  std::vector<bool> flags;
  for (const CellContacts::Patch &pair : junction.patches)
    flags.push_back(is_axial(is_staircase ? sum : own.normals[pair.face]));
  return flags;
}
} // namespace emi
