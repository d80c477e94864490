#include "ions/ion_settings.h"

#include "base/text.h"

namespace emi
{
namespace
{
constexpr unsigned known_in_bath = Formula::x | Formula::y | Formula::z | Formula::time;

/// What a region's model has for the concentration of an ion outside, if it reads one.
const Field *own_concentration(const Membrane::Region &region, const unsigned ion)
{
  const std::optional<std::size_t> parameter = region.link_to(ion).outside_parameter;
  return parameter ? &region.model->varying_parameters[*parameter] : nullptr;
}

std::string name_of(const Membrane::Region &region)
{
  return region.path.size() > 1 ? "the region '" + region.path.back() + "'" : "the main model";
}

bool are_alike(const Field &a, const Field &b)
{
  if (Formula::inputs_of(a) != Formula::inputs_of(b))
    return false;
  // Expressions cannot be compared, so some places and times stand for all.
  for (const double s : {0., 1., 7., 50., 330., 2100., 15000.})
    if (const Place place{{s, s / 3, s / 7}}; a.at(place, s) != b.at(place, s))
      return false;
  return true;
}

Field concentration_of_models(const Parameters &section, const unsigned ion,
                              const Membrane &membrane)
{
  const std::string entry = ion_symbols[ion];
  const Membrane::Region *first = nullptr;
  for (const Membrane::Region &region : membrane.regions())
  {
    const Field *own = own_concentration(region, ion);
    if (own == nullptr)
      continue;
    if ((Formula::inputs_of(*own) & ~known_in_bath) != 0)
      section.refuse(entry,
                     concatenate("must be set, since ", name_of(region), " has a value of ", entry,
                                 " outside that only a cell can have. Write it in x, "
                                 "y and z"));
    if (first == nullptr)
      first = &region;
    else if (!are_alike(*own, *own_concentration(*first, ion)))
      section.refuse(entry,
                     concatenate("must be set, since ", name_of(*first), " and ", name_of(region),
                                 " have different values of ", entry,
                                 " outside, but now share one bath. It takes an expression"));
  }
  return first != nullptr ? *own_concentration(*first, ion) : usual_concentrations[ion];
}

Field read_concentration(const Parameters &section, const unsigned ion, const Membrane &membrane)
{
  const std::string entry = ion_symbols[ion];
  const std::string doc = "The concentration at the start, and at any time where it is held.";
  if (fold(section.text(entry, "model",
                        doc + " With 'model', that of the ionic model. May be an expression of x, "
                              "y, z and t. [mM]")) == "model" ||
      !section.in_use())
    return section.in_use() ? concentration_of_models(section, ion, membrane) : Field();
  const Field *of_main = own_concentration(membrane.regions()[0], ion);
  Field field = section.timed_field(
      entry,
      of_main != nullptr && of_main->is_constant() ? (*of_main)({}) : usual_concentrations[ion],
      "mM", {0, 1e4}, doc);
  if ((Formula::inputs_of(field) & ~known_in_bath) != 0)
    section.refuse(entry, "belongs to the bath, and so can depend only on x, y, z and t");
  return field;
}
} // namespace

IonSettings::IonSettings(const Parameters &root, Membrane &membrane)
    : move(ions_move(root)), parameters(root.subsection("Ions").unused(!move))
{
  for (const Membrane::Region &region : membrane.regions())
    if (move && !region.model->ions)
      parameters.refuse("Model",
                        concatenate("needs the current of each ion, which the plugin in '",
                                    join(region.path, "/"), "/Model' does not give: '",
                                    region.model_name, "'. See IonicModel::ions, or set 'fixed'"));
  for (unsigned ion = 0; ion < n_ions; ++ion)
    concentrations[ion] = read_concentration(parameters, ion, membrane);
  held = parameters.field("Held", 0, "", Range::any(),
                          "Where this is not zero, the bath keeps those concentrations, as if it "
                          "were perfused. An expression of x, y and z. No cleft is held.");
  temperature = parameters.real("Temperature", 310, "", {250, 350}, "In K.");
  tolerance = parameters.real("Tolerance", 0.002, "", {0, 0.1},
                              "The ions take a step once a concentration would change by this "
                              "share, and after 32 of the run's at the latest. With 0, in each.");
  const Parameters coefficients = parameters.subsection("Diffusion coefficients");
  const auto read_coefficient = [&](const char *name, const double value)
  {
    return coefficients.real(name, value, "µm^2/ms", Range::positive(),
                             "Only their ratios count, since the conductivities are given.");
  };
  constexpr PerIon<double> usual_diffusion{1.33, 1.96, 0.71};
  for (unsigned ion = 0; ion < n_ions; ++ion)
    diffusion[ion] = read_coefficient(ion_symbols[ion], usual_diffusion[ion]);
  anion_diffusion = read_coefficient("Anion", 2.03);
  if (!move)
    return;

  if ((Formula::inputs_of(held) & ~known_in_bath) != 0)
    parameters.refuse("Held", "belongs to the bath, and so can depend only on x, y and z");
  for (unsigned ion = 0; ion < n_ions; ++ion)
  {
    const Field &field = concentrations[ion];
    if (field.varies_in_time() && !holds_any())
      parameters.refuse(ion_symbols[ion], "varies in time, which it can only where the bath is "
                                          "held. Set 'Ions/Held', or leave out t");
    membrane.start_outside_at(
        ion, field.is_constant() ? Field(field({}))
                                 : Field([field](const Place &place) { return field(place); }));
  }
}

bool IonSettings::is_even() const
{
  return std::all_of(concentrations.begin(), concentrations.end(),
                     [](const Field &field) { return Formula::inputs_of(field) == 0; });
}

bool IonSettings::starts_like(const IonSettings &other) const
{
  return !move ||
         (is_even() && other.is_even() &&
          std::equal(concentrations.begin(), concentrations.end(), other.concentrations.begin(),
                     [](const Field &a, const Field &b) { return a({}) == b({}); }));
}
} // namespace emi
