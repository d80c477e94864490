#pragma once

#include "base/file.h"
#include "base/machine.h"

#include <emi/base/archive.h>

#include <functional>
#include <optional>

namespace emi
{
/// A name as a field of a CSV file. A spreadsheet shows it as text, and never runs it as a formula.
std::string csv_field(const std::string &name);

/// A CSV file with a row per step, written by one rank. NaN is written as an empty field.
class TimeSeries
{
public:
  /// With @p writes false, every call does nothing but take part in checkpoints.
  TimeSeries(std::string path, const std::vector<std::string> &columns, bool writes);
  TimeSeries(const TimeSeries &) = delete;
  TimeSeries &operator=(const TimeSeries &) = delete;
  ~TimeSeries();

  void add_row(double time, const std::vector<double> &values);

  /// Where the file has the @p k-th value of a row, after the time. A resumed run can change that.
  unsigned column(const std::size_t k) const { return column_of[k]; }

  /// Creates the file if there has been no row, and hands all rows to the system.
  void flush();

  /**
   * Saving puts the rows on the disk. Loading drops those that came after the checkpoint; columns
   * that the run no longer has stay, and new ones are added. Returns a warning, or nothing.
   */
  std::string serialize(Archive &archive);

private:
  std::string resume(std::uint64_t n_kept);

  std::string path;
  bool writes;
  std::vector<std::string> header; ///< As CSV fields, without the time.
  std::vector<unsigned> column_of; ///< For each value of a row.
  std::optional<OutputFile> file;
  std::uint64_t n_rows = 0;
  std::string pending;
  std::vector<double> row;
  Stopwatch since_flush;
};

/// Reads such a file. visit() gets the numbers of each row, with NaN for empty fields.
std::vector<std::string>
read_time_series(const std::string &path,
                 const std::function<void(const std::vector<double> &)> &visit);
} // namespace emi
