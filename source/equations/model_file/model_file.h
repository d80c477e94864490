#pragma once

#include "base/indices.h"
#include "equations/model_file/units.h"

#include <emi/membrane/term.h>

#include <cstdint>
#include <memory>
#include <set>

namespace emi::model_file
{
class Translator;

// The limits of every format.
constexpr std::size_t file_size_limit = 64U << 20;
constexpr std::size_t item_limit = 200000;
constexpr unsigned depth_limit = 500;

/// The equations in a file, in its own units, whatever its format.
class ModelFile
{
public:
  /// Tells the format by the contents. Throws InputError with the place of a fault.
  static std::unique_ptr<const ModelFile> read(const std::string &path);

  virtual ~ModelFile() = default;

  /// A variable, or several that are connected to be one.
  struct Quantity
  {
    std::string name;  ///< component.variable; unique in any letter case.
    std::string units; ///< As the file writes them.
    bool is_state;
    bool has_equation; ///< Otherwise it is a constant, and keeps its initial value.
  };

  /// The right side of a quantity's equation: for a state, its derivative by #time.
  virtual Term equation(unsigned quantity, Translator &translator) const = 0;

  virtual Term initial_value(unsigned quantity, Translator &translator) const = 0;

  /// The quantities that an equation names.
  virtual std::vector<unsigned> named_by(unsigned quantity) const = 0;

  /// Nothing if the file leaves them open.
  virtual std::optional<Units> units_of(unsigned quantity) const = 0;

  /// The quantities that the file marks with a @p term of the Oxford metadata, or with its label.
  virtual std::set<unsigned> annotated_as(const std::string &term) const = 0;

  /// Throws InputError, with the place of the quantity before @p complaint.
  [[noreturn]] virtual void fail(unsigned quantity, const std::string &complaint) const = 0;

  std::string path;
  std::uint64_t digest = 0; ///< Of the text, with that of the files that it imports.
  std::vector<Quantity> quantities;
  unsigned time = no_index;
  unsigned pace = no_index; ///< The level of an outside stimulus protocol, if the model takes one.
};

/// The same on every machine, and from release to release.
std::uint64_t digest_of(const std::string &text);

/// Gives names that differ only in their letter case a number, as parameter files ignore the case.
class DistinctNames
{
public:
  std::string add(const std::string &name);

private:
  std::set<std::string> used;
};
} // namespace emi::model_file
