#pragma once

#include "algebra/distributed/vector.h"

#include <emi/base/archive.h>

namespace emi
{
/// A checkpoint as the time loop sees it. Whoever implements it knows of files.
class StateArchive : public Archive
{
public:
  /// v at the membrane nodes, which only a run with other unknowns reads.
  static constexpr const char *voltage_name = "voltage";

  /// The entries of a solver's vector that lie on contacts, or among ions that move. Loading sets
  /// the others to zero.
  virtual bool on_contacts(const std::string &name, Vector &u) = 0;

  /// One value for each face of this rank's gated junctions.
  virtual bool at_junction_faces(const std::string &name, std::vector<double> &values) = 0;

  /// False if what is loaded is only the start of another run.
  virtual bool continues_run() const { return true; }

  /// Throws InputError unless a value was found.
  virtual void require(bool is_found) const = 0;
};
} // namespace emi
