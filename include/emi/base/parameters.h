#pragma once

#include <emi/base/error.h>
#include <emi/base/field.h>
#include <emi/base/point.h>

#include <any>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace emi
{
/// The values that a number may take. They are always finite.
struct Range
{
  double lower = -std::numeric_limits<double>::max(); ///< The smallest value.
  double upper = std::numeric_limits<double>::max();  ///< The largest value.
  bool excludes_lower = false;                        ///< Whether #lower itself is refused.

  /// Every finite number.
  static Range any() { return {}; }

  /// The numbers above zero.
  static Range positive() { return {0, std::numeric_limits<double>::max(), true}; }

  /// The numbers from @p lower upwards.
  static Range at_least(const double lower) { return {lower}; }
};

/**
 * One subsection of a parameter file in deal.II's syntax.
 *
 * Reading an entry also declares it: the call gives the name, the default, the unit and one line
 * of documentation, and returns the user's value in that unit. A bad value throws InputError
 * with the file and the line. Names and choices match in any letter case.
 */
class Parameters
{
public:
  /// No entry is set, so every call returns its default.
  Parameters();

  /// Reads @p file, then applies @p overrides, each of the form `Section/Entry=value`.
  static Parameters from_file(const std::string &file,
                              const std::vector<std::string> &overrides = {});

  /// Like from_file(), with the contents of a file in the working directory.
  static Parameters from_text(const std::string &text,
                              const std::vector<std::string> &overrides = {});

  /// The top of the same file with further @p overrides, of which nothing has been read yet.
  Parameters with(const std::vector<std::string> &overrides) const;

  /**
   * Gives an entry data from memory, before it is read. A `std::vector<double>` has a value for
   * each cell by its number, and serves wherever an expression does. A LabelArray or MeshArrays
   * serves as a geometry's `File`.
   *
   * @param entry Of the form `Section/Entry`.
   * @param data The same on all ranks.
   */
  void attach(const std::string &entry, std::any data);

  /// The data that an entry has been given so, if it is of that type; else null.
  template <typename Data>
  std::shared_ptr<const Data> attached(const std::string &name) const
  {
    const std::shared_ptr<const std::any> data = attachment(name);
    const Data *found = std::any_cast<Data>(data.get());
    return found != nullptr ? std::shared_ptr<const Data>(data, found) : nullptr;
  }

  /// The subsection @p name of this one.
  Parameters subsection(const std::string &name) const;

  /// The subsections that the user wrote here, whatever their names.
  std::vector<std::string> subsections() const;

  /// The entries that the user set here, whatever their names.
  std::vector<std::string> entries() const;

  /// The same subsection, for a part that this run does not use: its entries are only declared.
  Parameters unused(bool is_unused = true) const;

  /// The same subsection, in which points and counts have @p n numbers, whatever the `Dimension`.
  Parameters with_axes(unsigned n) const;

  /// Whether the entries read through this object take effect.
  bool in_use() const { return used; }

  /// Whether the user set the entry.
  bool is_set(const std::string &name) const;

  /// The entry `Dimension` of the file, or what with_axes() has set: 2 or 3.
  unsigned dimension() const;

  /// The entry `Random seed` of the file.
  std::uint64_t random_seed() const;

  /**
   * A number, which the user may compute from the `Constants`. The members below take their
   * arguments in the same sense.
   *
   * @param name The entry's name in this subsection.
   * @param fallback Its value if the user does not set it.
   * @param unit That of the result, the fallback and the range, such as "mS/cm^2"; empty for none.
   * The user may give any unit of the same kind.
   * @param range The values that are accepted.
   * @param doc A sentence or two for the list of parameters.
   */
  double real(const std::string &name, double fallback, const std::string &unit, const Range &range,
              const std::string &doc) const;

  /// A number, or an expression of the members of Place and of `default`, which is @p fallback.
  Field field(const std::string &name, double fallback, const std::string &unit, const Range &range,
              const std::string &doc) const;

  /**
   * The same, and the expression may use the time `t` too. A run keeps such a field up to date if
   * it is among the IonicModel::varying_parameters. Anywhere else, ask Field::at().
   */
  Field timed_field(const std::string &name, double fallback, const std::string &unit,
                    const Range &range, const std::string &doc) const;

  /// One number per dimension.
  Point point(const std::string &name, const Point &fallback, const std::string &unit,
              const Range &range, const std::string &doc) const;

  /// The box between the entries `Lower corner` and `Upper corner`; unbounded where one is empty.
  Box box(const std::string &doc) const;

  /// A list of named positions, written as `A: 1, 2; B: 3, 4`.
  std::vector<std::pair<std::string, Point>> named_points(const std::string &name,
                                                          const std::string &doc) const;

  /// A whole number.
  std::int64_t integer(const std::string &name, std::int64_t fallback, const Range &range,
                       const std::string &doc) const;

  /// One positive whole number per dimension. In 2D the third is 1.
  std::array<unsigned, 3> counts(const std::string &name, const std::array<unsigned, 3> &fallback,
                                 const std::string &doc) const;

  /// True or false.
  bool flag(const std::string &name, bool fallback, const std::string &doc) const;

  /// One of @p options, spelt as it is there. The first is the default.
  std::string choice(const std::string &name, const std::vector<std::string> &options,
                     const std::string &doc) const;

  /// Any text.
  std::string text(const std::string &name, const std::string &fallback,
                   const std::string &doc) const;

  /// Absolute paths from a list whose items are relative to the file that sets the entry.
  std::vector<std::string> paths(const std::string &name, const std::string &doc) const;

  /// Like paths(), for one path, which may hold commas. Empty if the entry is.
  std::string path(const std::string &name, const std::string &doc) const;

  /// Throws InputError, with the place and the value of the entry before @p reason.
  [[noreturn]] void refuse(const std::string &name, const std::string &reason) const;

  /// Keeps a warning about the entry for the start of the run.
  void warn(const std::string &name, const std::string &reason) const;

  /// Throws InputError for an entry that nothing has read. Returns the warnings.
  std::vector<std::string> check() const;

  /// A parameter file with the values in use, or with every declared entry.
  std::string print(bool with_unused = false) const;

private:
  friend struct ParameterMeanings;
  friend class Vocabulary;
  struct Tree;

  std::string declare(const std::string &name, const std::string &fallback,
                      const std::string &doc) const;
  std::vector<double> numbers(const std::string &name, const std::string &text, unsigned count,
                              const std::string &unit, const Range &range) const;
  Field read_field(const std::string &name, double fallback, const std::string &unit,
                   const Range &range, const std::string &doc) const;
  Parameters top() const;
  std::shared_ptr<const std::any> attachment(const std::string &name) const;
  std::vector<std::string> path_to(const std::string &name) const;
  std::string describe(const std::string &name) const;

  std::shared_ptr<Tree> tree;
  std::vector<std::string> section;
  bool used = true;
  unsigned n_axes = 0; ///< Zero for one for each dimension.
};
} // namespace emi
