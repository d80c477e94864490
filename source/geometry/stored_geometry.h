#pragma once

#include "base/slices.h"

#include <emi/base/parameters.h>
#include <emi/geometry/geometry.h>

namespace emi
{
/**
 * A geometry whose meshes are all read at the start: by all ranks together, or else by rank 0. Each
 * rank then keeps those of a slice of the ids, until their holders ask for them.
 */
class StoredGeometry : public Geometry
{
public:
  Outline prepare(MPI_Comm comm, bool split_bath) final;
  Outline prepare_slice(MPI_Comm comm, bool split_bath) final;
  Site site(const std::int64_t id) const final { return sites.at(id - first_site); }
  std::vector<SubdomainMesh> build(MPI_Comm comm, const std::vector<std::int64_t> &ids) final;

protected:
  /// The cells, and the pieces of bath, are numbered in the order of such keys.
  using Key = std::array<std::int64_t, 2>;

  /// @p scale names what sets the size of the cells, for a warning if that is implausible.
  explicit StoredGeometry(std::string scale) : scale(std::move(scale)) {}

  /// The path in the entry `File`; or if that has data in memory, the @p name for it in messages.
  static std::string read_source(const Parameters &parameters, const std::string &name,
                                 const std::string &doc);

  /// Whether all ranks can share the reading. Asked on rank 0.
  virtual bool can_read_in_slices() const = 0;

  /// Adds all cells, and then the pieces of the bath. Collective on @p readers.
  virtual void read(MPI_Comm readers, Outline &outline) = 0;

  void add_cell(SubdomainMesh mesh, const Key &key);
  void add_bath(SubdomainMesh mesh, const Key &key);

  /// Makes one piece of all the bath that has been added. Collective.
  void unite_bath(MPI_Comm readers);

  bool splits_bath() const { return is_split; }

  /// The elements that a piece of bath should have, once the cells are there. Collective.
  double bath_piece_size(MPI_Comm readers) const;

  /// Of all ranks, in bytes.
  double all_memory() const { return memory; }

private:
  Outline read_somehow(MPI_Comm comm);
  void number_and_deal(MPI_Comm comm);

  std::string scale;
  bool is_split = true;
  double memory = 0;
  std::vector<SubdomainMesh> meshes;
  std::vector<mpi::Block> keys; ///< Of the meshes, while they are read.
  std::optional<mpi::Slices> slices;
  std::vector<Site> sites;
  std::uint64_t first_site = 0;
};
} // namespace emi
