#pragma once

#include <emi/base/point.h>

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace emi
{
/**
 * Writes VTK's XML files with raw binary arrays. It keeps the encoded grid from one file to the
 * next; deal.II's DataOut would rebuild it, with every vertex once for each of its elements.
 */
class VtuWriter
{
public:
  void add_point(const Point &p) { points.insert(points.end(), p.begin(), p.end()); }
  unsigned n_points() const { return points.size() / 3; }

  /// Adds an item of a VTK cell type on the points @p first + numbers[k].
  void add_cell(std::uint8_t type, const unsigned *numbers, unsigned n, unsigned first);

  /// Adds a face, given by the corners that lead its nodes.
  void add_face(const unsigned *corners, unsigned n_corners, unsigned first);

  std::size_t n_cells() const { return types.size(); }

  void write(const std::string &path) const;

  /// The bytes of the arrays in such a file.
  double n_bytes() const;

  /// The text of a `.pvtu` file that joins the files @p pieces of all ranks.
  std::string parallel_record(const std::vector<std::string> &pieces) const;

  // All ranks must have the same names, which the program chooses.
  std::vector<std::pair<std::string, std::vector<float>>> point_data;
  std::vector<std::pair<std::string, std::vector<float>>> cell_data;
  std::vector<std::pair<std::string, std::vector<std::int32_t>>> cell_labels;

  /// Arrays that are too many for the memory. Each is made when it is written, after those above.
  struct Deferred
  {
    std::vector<std::string> names;
    std::function<std::vector<float>(std::size_t)> make;
  };
  Deferred deferred_point_data;
  Deferred deferred_cell_data;

  // The grid, in VTK's arrays.
  std::vector<float> points;
  std::vector<std::int32_t> connectivity;
  std::vector<std::int32_t> offsets;
  std::vector<std::uint8_t> types;
};

/**
 * Writes each rank's @p grid as a piece such as `STEM.0002.vtu`, and then the `.pvtu` file at the
 * path @p record that joins them. @p stem is relative to that file's folder. Collective.
 */
void write_in_pieces(MPI_Comm comm, const VtuWriter &grid, const std::string &record,
                     const std::string &stem);
} // namespace emi
