#pragma once

#include "discretization/space.h"
#include "reduction/shape_cache.h"

#include <unordered_map>

namespace emi
{
/// Where this rank's meshes come from.
struct MeshSource
{
  std::vector<std::int64_t> ids; ///< Ascending.
  std::function<std::vector<SubdomainMesh>(const std::vector<std::int64_t> &)> build;
  Geometry::Outline outline;
  Tissue::Settings settings;
};

/**
 * The subdomains of this rank and those of others that may touch them, of which only a few have a
 * finite element space at any time.
 *
 * A geometry that builds on demand is asked again whenever a mesh is needed. Of any other, the
 * plain meshes are kept.
 */
class MeshStream
{
public:
  /// Collective.
  MeshStream(MPI_Comm comm, MeshSource source);

  struct Item
  {
    std::int64_t id;
    std::int64_t cell;
    std::int64_t tag;
    Box reach; ///< Around all faces that can touch it.
    float n_vertices;
    int rank;
    bool is_shared; ///< Whether several ranks have it.
  };

  /// First this rank's own, by ascending id.
  const std::vector<Item> &items() const { return list; }
  unsigned n_own() const { return source.ids.size(); }

  /// Around this rank's pieces of bath.
  const Box &bath_box() const { return own_bath; }

  /// This rank's items in compact parcels, which are small enough to be loaded at once.
  std::vector<std::vector<unsigned>> parcels() const;

  /// Loads some of this rank's items and those around them, and drops all others.
  void load(const std::vector<unsigned> &parcel);

  struct Loaded
  {
    const Space &space() const { return SubdomainAccess::space(subdomain); }

    Subdomain subdomain;
    PlacedSurface surface;
    std::int64_t shape;           ///< Translates have one number.
    bool recurs;                  ///< Whether an earlier subdomain had that shape.
    std::vector<unsigned> around; ///< For an item of the parcel: those within reach, by their ids.
  };

  bool is_loaded(const unsigned item) const { return loaded.count(item) != 0; }
  const Loaded &operator[](const unsigned item) const { return loaded.at(item); }

  /// The surfaces around an item of the parcel.
  std::vector<const PlacedSurface *> surfaces_around(unsigned item) const;

  std::vector<SubdomainMesh> meshes(const std::vector<unsigned> &wanted) const;

  const Tissue::Settings &settings() const { return source.settings; }
  const Geometry::Outline &outline() const { return source.outline; }

private:
  void add_item(const SubdomainMesh &mesh, int rank);
  void fetch_neighbours(MPI_Comm comm);
  BoxTree tree_of_items() const;

  MeshSource source;
  std::vector<Item> list;
  std::vector<SubdomainMesh> kept; ///< Of each item, unless they are built on demand.
  Box own_bath;
  BoxTree tree;
  SpacePool pool;
  std::unordered_map<unsigned, Loaded> loaded;
};

/// Adds to @p key where @p other lies, seen from @p own.
void add_offset(ShapeKey &key, const PlacedSurface &own, const PlacedSurface &other);
} // namespace emi
