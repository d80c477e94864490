#include "parameters/cell_array.h"

#include "parameters/formula.h"

namespace emi
{
namespace
{
class CellArray final : public Formula
{
public:
  CellArray(std::shared_ptr<const std::vector<double>> values, std::string description)
      : values(std::move(values)), description(std::move(description))
  {
  }

  unsigned inputs() const override { return cell; }

  double value(const Place &place, double) const override
  {
    if (place.cell < 0)
      throw InputError(description, " has a value for each cell, and so none for the bath.");
    if (static_cast<std::size_t>(place.cell) >= values->size())
      throw InputError(description, " has ", values->size(),
                       " values, but the tissue has more cells.");
    return (*values)[place.cell];
  }

  Bounds bounds(const Place &place, double, double) const override
  {
    return {value(place, 0), value(place, 0)};
  }

private:
  std::shared_ptr<const std::vector<double>> values;
  std::string description;
};
} // namespace

Field field_of_cells(std::shared_ptr<const std::vector<double>> values,
                     const ExpressionEntry &entry)
{
  for (std::size_t cell = 0; cell < values->size(); ++cell)
    if (const std::string reason = objection((*values)[cell], entry.range, entry.unit);
        !reason.empty())
      throw InputError(entry.description, " is ", (*values)[cell], " for cell ", cell, ", but ",
                       reason, ".");
  const auto array = std::make_shared<const CellArray>(std::move(values), entry.description);
  return Formula::combine(Field([array](const Place &place) { return array->value(place, 0); }),
                          array);
}
} // namespace emi
