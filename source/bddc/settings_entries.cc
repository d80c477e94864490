#include "bddc/settings_entries.h"

#include "base/text.h"

#include <deal.II/base/parameter_handler.h>

#include <cmath>

namespace emi::bddc
{
namespace
{
template <typename Value>
void choose(EntryVisitor &visitor, const std::string &name, Value &value,
            const std::vector<std::pair<std::string, Value>> &options, const std::string &doc)
{
  WordEntry entry{name, {}, doc};
  std::string present;
  for (const auto &[word, meaning] : options)
  {
    entry.words.push_back(word);
    present = meaning == value ? word : present;
  }
  const std::string chosen = visitor.visit(entry, present);
  for (const auto &[word, meaning] : options)
    value = word == chosen ? meaning : value;
}

class Declarer final : public EntryVisitor
{
public:
  explicit Declarer(dealii::ParameterHandler &handler) : handler(handler) {}

  double visit(const NumberEntry &entry, const double value) override
  {
    handler.declare_entry(entry.name, format_number(value),
                          dealii::Patterns::Double(entry.lowest, entry.highest), entry.doc);
    return value;
  }

  std::string visit(const WordEntry &entry, const std::string &value) override
  {
    handler.declare_entry(entry.name, value, dealii::Patterns::Selection(join(entry.words, "|")),
                          entry.doc);
    return value;
  }

private:
  dealii::ParameterHandler &handler;
};

class Parser final : public EntryVisitor
{
public:
  explicit Parser(const dealii::ParameterHandler &handler) : handler(handler) {}

  double visit(const NumberEntry &entry, double) override { return handler.get_double(entry.name); }

  std::string visit(const WordEntry &entry, const std::string &) override
  {
    return trim(handler.get(entry.name));
  }

private:
  const dealii::ParameterHandler &handler;
};
} // namespace

void visit_entries(Settings &settings, EntryVisitor &visitor)
{
  choose(visitor, "Primal space", settings.primal_space,
         {{"tailored", PrimalSpace::tailored},
          {"averages", PrimalSpace::averages},
          {"vertices", PrimalSpace::vertices},
          {"adaptive", PrimalSpace::adaptive}},
         "The quantities that the coarse problem couples.");
  settings.adaptive_threshold = visitor.visit(
      {"Adaptive threshold", 1, 1e12, true, settings.primal_space == PrimalSpace::adaptive,
       "Local eigenmodes with a larger eigenvalue become primal."},
      settings.adaptive_threshold);
  choose(visitor, "Scaling", settings.scaling,
         {{"deluxe", ScalingType::deluxe},
          {"rho", ScalingType::rho},
          {"stiffness", ScalingType::stiffness}},
         "How the copies of an unknown are averaged.");
  settings.cut_off = visitor.visit(
      {"Cut-off", 0, 0.5, false, settings.uses_cut_off(),
       "A subdomain is weak on a group if its energy there is below this share of the stiffest "
       "one's. That saves it its deluxe weights and, in the tailored space, constraints. With 0 "
       "none is."},
      settings.cut_off);
  choose(visitor, "Coarse solver", settings.coarse_solver,
         {{"auto", CoarseSolverType::automatic},
          {"direct", CoarseSolverType::direct},
          {"ml", CoarseSolverType::ml},
          {"bddc", CoarseSolverType::bddc}},
         "The solver of the coarse problem; bddc is a further level.");
  const bool may_add_levels = settings.coarse_solver == CoarseSolverType::automatic ||
                              settings.coarse_solver == CoarseSolverType::bddc;
  settings.aggregate_size =
      std::lround(visitor.visit({"Aggregate size", 4, 1e6, false, may_add_levels,
                                 "About how many subdomains form one of a further level."},
                                settings.aggregate_size));
  settings.largest_top_problem = std::lround(
      visitor.visit({"Largest top problem", 0, 1e9, false, may_add_levels,
                     "A further level with more coarse unknowns than this gets yet another."},
                    settings.largest_top_problem));
  choose(visitor, "Precision", settings.single_precision, {{"auto", true}, {"double", false}},
         "With auto, the preconditioner works in single precision, with some factors in 16 bits, "
         "if a rehearsal finds that accurate enough. Residuals and solutions are always in double "
         "precision.");
}

void Settings::declare_parameters(dealii::ParameterHandler &handler) const
{
  Settings defaults = *this;
  Declarer declarer(handler);
  visit_entries(defaults, declarer);
}

void Settings::parse_parameters(const dealii::ParameterHandler &handler)
{
  Parser parser(handler);
  visit_entries(*this, parser);
}
} // namespace emi::bddc
