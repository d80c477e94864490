#pragma once

#include "equations/model_file/ion_shares.h"

namespace emi::model_file
{
/// The entries that tell how a model is joined to ions that move.
struct IonEntries
{
  /// @p section is the model's.
  explicit IonEntries(const Parameters &section);

  Parameters parameters;
  PerIon<std::string> outside;
  PerIon<std::string> currents;
};

/// Which quantities are the concentrations outside, and which ions carry each current.
struct IonRoles
{
  /// Finds what the entries leave open. Throws InputError if the ions' currents do not add up.
  IonRoles(const ModelFile &model, const Roles &roles, const IonEntries &entries);

  /// The part of dV/dt that an @p ion causes, from the terms that @p translator has.
  Term rate_by(unsigned ion, Translator &translator) const;

  /// What was taken, for the user.
  std::vector<std::string> notes() const;

  PerIon<unsigned> outside{}; ///< Or no_index.

private:
  void read_current(const IonEntries &entries, unsigned ion);
  void check(const IonEntries &entries) const;
  std::string name_of(unsigned quantity) const;

  const ModelFile &model;
  const Roles &roles;
  CurrentSum sum;
  IonShares shares;
};
} // namespace emi::model_file
