#pragma once

#include "membrane/membrane.h"

namespace emi
{
/// The subsection `Ions`.
struct IonSettings
{
  /// If the ions move, it checks the models of @p membrane, and lets them start from its values.
  IonSettings(const Parameters &root, Membrane &membrane);

  /// Whether it is certain that @p other has the same concentrations.
  bool starts_like(const IonSettings &other) const;

  /// Whether each concentration is one number.
  bool is_even() const;

  bool holds_any() const { return !held.is_constant() || held({}) != 0; }

  bool move;
  Parameters parameters;
  PerIon<Field> concentrations; ///< In mM: at the start, and at any time where they are held.
  Field held;
  PerIon<double> diffusion{}; ///< In µm²/ms.
  double anion_diffusion = 0;
  double temperature = 0; ///< In K.
  double tolerance = 0;
};
} // namespace emi
