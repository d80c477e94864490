#include "geometry/images/tiff/description.h"

#include <emi/base/error.h>

#include <cmath>

namespace emi::tiff
{
void choose_slices(const PlaneCounts &counts, const std::string &path, Description &description)
{
  const auto [n_slices, n_times, n_channels, are_channels_default] = counts;
  for (const double n : {n_slices, n_times, n_channels})
    if (!(n >= 1 && n < 1e9) || n != std::floor(n))
      throw InputError(path, ": its description is damaged: an axis has ", n, " planes.");
  if (n_channels > 1 && (n_slices > 1 || n_times > 1 || !are_channels_default))
    throw InputError(path, ": the image has ", n_channels, " channels. Save the labels alone.");
  if (n_times > 1 && n_slices > 1)
    throw InputError(path, ": the image holds ", n_times, " times. Save one alone.");

  description.n_slices = n_slices * n_times * n_channels;
  if (n_channels > 1)
    description.doubts.push_back(
        concatenate("calls its ", n_channels,
                    " planes channels, as tifffile does by default. They are taken as slices"));
  if (n_times > 1)
    description.doubts.push_back(
        concatenate("calls its ", n_times, " planes times. They are taken as slices"));
}
} // namespace emi::tiff
