#include "parameters/timed_values.h"

namespace emi
{
void TimedValues::add(const Place &place)
{
  std::array key = inputs_at(place);
  const unsigned inputs = Formula::inputs_of(field);
  for (unsigned k = 0; k < key.size(); ++k)
    key[k] = (inputs >> k & 1) != 0 ? key[k] : 0;
  const auto [kind, is_new] = known_kinds.try_emplace(key, places.size());
  if (is_new)
    places.push_back(place);
  kind_of.push_back(kind->second);
}

void TimedValues::close(const double end)
{
  known_kinds.clear();
  values.assign(places.size(), NAN);
  sizes.assign(places.size(), 0.);
  for (const double time : sample_times(end))
    if (go_to(time))
      for (std::size_t k = 0; k < places.size(); ++k)
        sizes[k] = std::max(sizes[k], std::abs(values[k]));
  go_to(0);
}

bool TimedValues::go_to(const double time)
{
  if (is_known_still(time, time))
    return false;
  still_until = -1;
  bool has_changed = false;
  for (std::size_t k = 0; k < places.size(); ++k)
  {
    const double value = field.at(places[k], time);
    has_changed = has_changed || value != values[k];
    values[k] = value;
  }
  if (has_changed)
    return true;

  constexpr double shortest_reach = 0.1;
  constexpr double longest_reach = 1000;
  const bool stays = !may_change(time, time + reach);
  still_from = time;
  still_until = stays ? time + reach : -1;
  reach = std::clamp(stays ? 2 * reach : reach / 2, shortest_reach, longest_reach);
  return false;
}

void TimedValues::copy_to(double *all) const
{
  for (std::size_t k = 0; k < kind_of.size(); ++k)
    all[k] = values[kind_of[k]];
}

bool TimedValues::may_jump(const double from, const double to) const
{
  return !is_known_still(from, to) &&
         std::any_of(places.begin(), places.end(),
                     [&](const Place &place)
                     { return Formula::bounds_of(field, place, from, to).may_jump; });
}

bool TimedValues::may_change(const double from, const double to) const
{
  return !is_known_still(from, to) &&
         std::any_of(places.begin(), places.end(),
                     [&](const Place &place)
                     { return !Formula::bounds_of(field, place, from, to).is_one_value(); });
}

std::uint64_t TimedValues::steady_ticks(const Outlook &outlook) const
{
  // A value near zero is measured against this part of its largest, or steps would never grow.
  constexpr double least_part = 0.1;
  const auto middle_of = [&](const std::uint64_t tick)
  { return (static_cast<double>(tick) + 0.5) * outlook.tick; };
  // From the last tick on, so that the step after a jump is short.
  const double from = outlook.now == 0 ? 0 : middle_of(outlook.now - 1);
  std::uint64_t n = outlook.most;
  if (is_known_still(from, middle_of(outlook.now + n - 1)))
    return n;
  for (std::size_t k = 0; k < places.size() && n > 1; ++k)
    for (; n > 1; n /= 2)
    {
      const Bounds range =
          Formula::bounds_of(field, places[k], from, middle_of(outlook.now + n - 1));
      const double size =
          std::max(std::min(std::abs(range.lower), std::abs(range.upper)), least_part * sizes[k]);
      if (!range.may_jump && range.upper - range.lower <= outlook.share * size)
        break;
    }
  return n;
}

void TimedArrays::prepare(MPI_Comm comm, const double end)
{
  ranks = comm;
  for (auto &array : list)
  {
    mpi::collectively(ranks, [&] { array.first.close(end); });
    array.first.copy_to(array.second);
  }
}

bool TimedArrays::go_to(const double time)
{
  bool has_changed = false;
  const auto update = [&]
  {
    for (auto &[values, target] : list)
      if (values.go_to(time))
      {
        values.copy_to(target);
        has_changed = true;
      }
  };
  if (!empty())
    mpi::collectively(ranks, update);
  return has_changed;
}

bool TimedArrays::may_jump(const double from, const double to) const
{
  return !empty() && mpi::any(ranks, std::any_of(list.begin(), list.end(),
                                                 [&](const auto &array)
                                                 { return array.first.may_jump(from, to); }));
}

bool TimedArrays::may_change(const double from, const double to) const
{
  return !empty() && mpi::any(ranks, std::any_of(list.begin(), list.end(),
                                                 [&](const auto &array)
                                                 { return array.first.may_change(from, to); }));
}

std::uint64_t TimedArrays::steady_ticks(Outlook outlook) const
{
  if (empty() || outlook.most == 1)
    return outlook.most;
  for (const auto &[values, target] : list)
    outlook.most = values.steady_ticks(outlook);
  return mpi::min(ranks, outlook.most);
}
} // namespace emi
