#pragma once

#include "bddc/preconditioner.h"
#include "bddc/tailored/bystanders.h"
#include "bddc/tailored/prototypes.h"

namespace emi::bddc
{
/// S x = g, the system on the interface. It keeps the local matrices alive, which its parts refer
/// to.
struct InterfaceSystem
{
  /// Factorises the interiors. Unknowns flagged in @p retained stay on the interface. Collective.
  explicit InterfaceSystem(std::shared_ptr<const UnassembledSystem> local_problems,
                           const std::vector<char> &retained = {},
                           const bool ignores_bystanders = false)
      : whole(std::move(local_problems)),
        interface(*whole, retained,
                  ignores_bystanders ? find_bystanders(*whole) : Interface::RowFlags()),
        schur(interface, find_prototypes(interface))
  {
  }

  /// The exact solve inside the subdomains, around @p method on the interface. Collective.
  void precondition_whole(const Preconditioner &method, Vector &result,
                          const Vector &residual) const
  {
    if (condensed.data() == nullptr)
      condensed = correction = Vector(interface.layout());
    schur.condense(condensed, residual);
    method.vmult(correction, condensed);
    schur.extend(result, correction, &residual);
  }

  std::shared_ptr<const UnassembledSystem> whole;
  Interface interface;
  SchurComplement schur;

private:
  mutable Vector condensed, correction;
};
} // namespace emi::bddc
