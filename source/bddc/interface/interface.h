#pragma once

#include "algebra/distributed/unassembled_system.h"

namespace emi::bddc
{
/**
 * The unknowns that several subdomains hold, and the restrictions R_i to each subdomain's.
 *
 * They are sorted into groups: by their holders, by their region, and by connectedness. The groups
 * are the faces, edges and vertices of the usual accounts of BDDC, but are found from the matrices
 * alone. Every holder sees the same groups, with their unknowns in the same order.
 *
 * layout() has this rank's interface unknowns group by group, and the groups that it owns come
 * first. The system must outlive this object.
 */
class Interface
{
public:
  /// A subdomain, on any rank, that has a group among its unknowns.
  struct Holder
  {
    int rank;
    unsigned part; ///< Its number in the system of that rank.

    bool operator<(const Holder &other) const
    {
      return std::pair(rank, part) < std::pair(other.rank, other.part);
    }
    bool operator==(const Holder &other) const { return rank == other.rank && part == other.part; }
  };

  /// The unknowns of a group follow each other in layout().
  struct Group
  {
    unsigned start;
    unsigned size;
    std::vector<Holder> holders; ///< Ascending.
  };

  /// A group as one subdomain sees it.
  struct Facet
  {
    unsigned group;
    std::vector<unsigned> members; ///< Places in Boundary::unknowns, in the group's order.
  };

  /// The interface of one subdomain.
  struct Boundary
  {
    std::vector<unsigned> unknowns;  ///< Rows of its matrix, ascending.
    std::vector<unsigned> positions; ///< In layout().
    std::vector<Facet> facets;       ///< In the order of their first rows.

    const Facet &facet_of(unsigned group) const;
  };

  /// For each subdomain, a flag for each of its rows. An empty list has none set.
  using RowFlags = std::vector<std::vector<char>>;

  /**
   * Unknowns flagged in @p retained stay on the interface even if one subdomain holds them. At the
   * rows that are @p left_out, a subdomain has the unknown on its boundary, but in no facet.
   */
  explicit Interface(const UnassembledSystem &system, const std::vector<char> &retained = {},
                     const RowFlags &left_out = {});
  Interface(const Interface &) = delete;
  Interface &operator=(const Interface &) = delete;

  const UnassembledSystem &system() const { return whole; }
  MPI_Comm communicator() const { return whole.communicator(); }
  const IndexLayout &layout() const { return unknowns; }
  const std::vector<Group> &groups() const { return group_list; }
  const std::vector<Boundary> &boundaries() const { return boundary_list; }

  /// For each position in layout(), the one in the system's layout.
  const std::vector<unsigned> &system_positions() const { return in_system; }

  bool is_local(const Holder &holder) const { return holder.rank == own_rank; }
  bool is_owned(const Group &group) const { return is_local(group.holders.front()); }

private:
  void describe_boundaries();

  const UnassembledSystem &whole;
  int own_rank;
  IndexLayout unknowns;
  std::vector<unsigned> in_system;
  std::vector<Group> group_list;
  std::vector<Boundary> boundary_list;
};
} // namespace emi::bddc
