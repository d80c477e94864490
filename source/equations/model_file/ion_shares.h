#pragma once

#include "equations/model_file/current_sum.h"
#include "membrane/ion_species.h"

namespace emi::model_file
{
/// For each current, the multiple of it that each ion carries: 3 and −2 for the sodium pump.
using IonShares = std::map<unsigned, PerIon<double>>;

/**
 * Reads those from the equations of the concentrations inside the cell. A current that none of them
 * counts goes by its annotation, or else to the one ion without such an equation whose
 * concentration @p outside it reads.
 */
IonShares find_ion_shares(const ModelFile &model, const CurrentSum &sum, const Roles &roles,
                          const PerIon<unsigned> &outside);

/// As annotations spell the ions.
constexpr PerIon<const char *> ion_words{"sodium", "potassium", "calcium"};

/// The unit of a quantity in mM; 1 if the file leaves it open, and nothing if it is of another
/// kind.
std::optional<double> unit_in_millimolar(const ModelFile &model, unsigned quantity);

/// What of a current belongs to no ion.
double rest_of(const PerIon<double> &shares);
} // namespace emi::model_file
