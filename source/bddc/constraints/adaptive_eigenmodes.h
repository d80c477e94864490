#pragma once

#include "bddc/constraints/primal_constraints.h"
#include "bddc/local/local_schur.h"

namespace emi::bddc
{
/**
 * Adds to the contested groups the functionals that bound the condition number. Collective.
 *
 * Averaging the holders' values on a group G costs the energy A = Σ_i Σ_{j≠i} D_jᵀ S_i,GG D_j of
 * their differences, with deluxe weights D. Under the present constraints, a difference needs at
 * least the energy B = (Σ_i N_i,GG)⁻¹. For each solution of A ψ = λ B ψ with λ above
 * @p threshold, A ψ becomes primal.
 */
void add_adaptive_eigenmodes(const LocalSchurs &locals, const std::vector<char> &contested,
                             double threshold, PrimalConstraints &constraints);
} // namespace emi::bddc
