#pragma once

#include "parameters/cell_values/number_style.h"
#include "parameters/cell_values/records.h"

#include <cstdint>
#include <optional>

namespace emi
{
/**
 * The file of the entry `Cell table`: a row for each cell or tag, and a column for each name.
 *
 * Only the columns that expressions ask for are read as numbers, so others may hold remarks. Every
 * failure throws an InputError with the file and the line.
 */
class CellValues
{
public:
  explicit CellValues(std::string file);

  const std::string &path() const { return file; }
  bool is_by_tag() const { return key_name == "tag"; }

  /// The column that expressions know by a @p name, in any letter case.
  std::optional<std::size_t> find(const std::string &name) const;

  /// Reads the numbers of a column. Returns a digest of them.
  std::uint64_t load(std::size_t column);

  /// From a loaded column, for a cell or a tag. NaN if there is none.
  double value(std::size_t column, std::int64_t key) const;

  /// Why there is none, in a sentence.
  std::string explain_gap(std::size_t column, std::int64_t key) const;

  /// A warning if there are rows for cells that a tissue of @p n_cells lacks; else empty.
  std::string doubt_about_rows(std::uint64_t n_cells) const;

private:
  struct Row
  {
    std::int64_t key;
    unsigned line;
    unsigned number; ///< In the order of the file.
  };

  struct Column
  {
    std::string heading;
    std::string name;
    std::vector<double> values{}; ///< In the order of the file, once they are loaded.
    std::uint64_t digest = 0;
  };

  void find_header();
  void read_keys();

  /// Those below the header, before the first.
  CsvRecords data_records() const;

  /// The first with this key or a higher one.
  std::vector<Row>::const_iterator row_from(std::int64_t key) const;

  std::string place(std::size_t line) const;

  std::string file;
  std::string text;
  char separator = ',';
  std::size_t header_line = 0;
  std::size_t key_column = 0;
  std::string key_name;
  std::optional<NumberStyle> style;
  std::vector<Column> columns;
  std::vector<Row> rows; ///< By ascending key.
};
} // namespace emi
