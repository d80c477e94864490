#include "measures/measure.h"

#include "base/mpi.h"
#include "base/text.h"

namespace emi
{
double quantile(MPI_Comm comm, std::vector<double> values, const double share)
{
  values.erase(std::remove_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }),
               values.end());
  const auto n = mpi::sum<std::uint64_t>(comm, values.size());
  if (n == 0)
    return NAN;
  std::sort(values.begin(), values.end());
  const auto n_up_to = [&](const double x)
  { return std::upper_bound(values.begin(), values.end(), x) - values.begin(); };

  // A bisection whose bounds are always some rank's values, so that no rank needs them all.
  const auto wanted = static_cast<std::int64_t>(share * static_cast<double>(n - 1)) + 1;
  double low = mpi::min(comm, values.empty() ? Box::far : values.front());
  double high = mpi::max(comm, values.empty() ? -Box::far : values.back());
  while (low < high)
  {
    const std::size_t own = n_up_to(std::min(low / 2 + high / 2, std::nextafter(high, low)));
    if (mpi::sum(comm, static_cast<std::int64_t>(own)) >= wanted)
      high = mpi::max(comm, own > 0 ? values[own - 1] : -Box::far);
    else
      low = mpi::min(comm, own < values.size() ? values[own] : Box::far);
  }
  return low;
}

std::optional<unsigned> take_beat_number(std::string &path)
{
  const std::vector<std::string> parts = split(path, '.');
  const double number =
      parts.size() == 3 && parts[0] == "beats" ? to_number(parts[1]).value_or(0) : 0;
  if (!(number >= 1 && number < 1e9))
    return std::nullopt;
  path = parts[2];
  return static_cast<unsigned>(number);
}
} // namespace emi
