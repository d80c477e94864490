#pragma once

#include <emi/base/parameters.h>
#include <emi/membrane/ionic_model.h>

namespace emi
{
/// One value for each Ion.
template <typename T>
using PerIon = std::array<T, n_ions>;

constexpr PerIon<const char *> ion_symbols{"Na", "K", "Ca"};
constexpr PerIon<double> valences{1, 1, 2};

/// Outside the cells, in mM, for a model that says nothing else.
constexpr PerIon<double> usual_concentrations{140, 5.4, 2};

/// In C/mol.
constexpr double faraday_constant = 96485.33212;

/// RT/F in mV, at a temperature in K.
constexpr double thermal_voltage(const double temperature)
{
  return 8314.462618 / faraday_constant * temperature;
}

/// Reads `Ions/Model` of the file that @p parameters are a part of.
bool ions_move(const Parameters &parameters);

/// For a @p model of an action potential whose current belongs to no ion. It warns if they move.
void declare_no_ions(IonicModel &model, const Parameters &membrane);
} // namespace emi
