#pragma once

#include "parameters/expression.h"

#include <map>
#include <optional>

namespace emi
{
/// The names that a parameter file adds to its expressions: its `Constants`, and the columns of its
/// `Cell table`. Both count as in use only once an expression has asked for them.
class Vocabulary
{
public:
  /// That of the file that @p parameters are a part of.
  static Vocabulary &of(const Parameters &parameters);

  /// Declares the entries that define the names, and checks those.
  static void declare(const Parameters &root);

  /// Whether an entry or a subsection at the top of a file is one of those.
  static bool defines(const std::string &name);

  struct Expansion
  {
    ExpressionSource source;
    std::string meaning; ///< Changes with the text, and with what its names stand for.
  };

  /// Of the @p text of an @p entry in @p section.
  Expansion expand(const Parameters &section, const std::string &entry, const std::string &text);

  /// For an entry that is one number. Nothing if @p text is no expression.
  std::optional<double> compute(const Parameters &section, const std::string &entry,
                                const std::string &text);

  /// Lists a field if it takes random numbers.
  void note_if_drawn(const std::string &name, const Field &field);

  /// Lists a field that has been given @p n_values, one for each cell.
  void note_array(const std::string &name, const Field &field, std::size_t n_values);

  /// Throws InputError unless each of those has that many.
  void check_arrays(std::uint64_t n_cells) const;

  /// Spares reading the table of @p other again, if both files name the same.
  void share_table(const Vocabulary &other)
  {
    known_table = other.table ? other.table : other.known_table;
  }

  /// The fields of both kinds, each with the path of its entry or constant.
  const std::vector<std::pair<std::string, Field>> &drawn() const { return drawn_fields; }

  /// Null unless an expression has asked for one of its columns.
  const CellValues *table_in_use() const { return is_table_used ? table.get() : nullptr; }

private:
  std::string expand_constant(const Parameters &root, const std::string &name);

  /// Null if the file names none.
  CellValues *open_table(const Parameters &root);

  std::map<std::string, Expansion> constants; ///< By their folded names.
  std::vector<std::string> open_constants;    ///< Those that are being expanded.
  std::shared_ptr<CellValues> table;
  std::shared_ptr<CellValues> known_table;
  bool is_table_used = false;
  std::map<std::string, std::size_t> array_sizes;
  std::vector<std::pair<std::string, Field>> drawn_fields;
};
} // namespace emi
