#include "measures/waves/pulse_log.h"

#include "base/hash.h"
#include "base/mpi.h"

#include <utility>

namespace emi
{
namespace
{
/// In ms. Just above its threshold, a cell can fire this long after a pulse has ended.
constexpr double longest_latency = 50;

/// A number for a name, which a double holds exactly.
double code_of(const std::string &name)
{
  std::uint64_t hash = 0;
  for (const char c : name)
    hash = mix(hash, static_cast<unsigned char>(c));
  return static_cast<double>(hash >> 12);
}
} // namespace

PulseLog::PulseLog(const RunView &run)
    : stimuli(run.stimuli()), boxes(stimuli.size()), pulse_of(stimuli.size(), no_index)
{
  // The upper corners are negated, so that one minimum serves.
  std::vector<double> corners;
  for (const StimulusOutline &stimulus : stimuli)
  {
    Box box;
    for (const unsigned cell : stimulus.cells)
      box.include(run.cells()[cell].body.widened(1));
    if (stimulus.reach != StimulusOutline::Reach::listed_cells)
      box = {Box().upper, Box().lower};
    for (unsigned d = 0; d < 3; ++d)
      corners.insert(corners.end(), {box.lower[d], -box.upper[d]});
  }
  mpi::reduce(run.communicator(), MPI_MIN, corners.data(), corners.size());
  for (std::size_t k = 0; k < corners.size() / 2; ++k)
  {
    boxes[k / 3].lower[k % 3] = corners[2 * k];
    boxes[k / 3].upper[k % 3] = -corners[2 * k + 1];
  }
}

void PulseLog::observe(const double start, const double length)
{
  const std::size_t n_before = list.size();
  ongoing.clear();
  for (unsigned s = 0; s < stimuli.size(); ++s)
  {
    const bool is_on = stimuli[s].level(start, length) != 0;
    if (is_on && pulse_of[s] == no_index)
    {
      unsigned leader = pulse_of[s] = list.size();
      for (std::size_t p = n_before; p < list.size(); ++p)
        if (boxes[s].meets(boxes[list[p].stimulus]))
          leader = std::min(leader, list[p].leader);
      recent_pulses.push_back(list.size());
      list.push_back({s, start, Box::far, leader});
    }
    if (is_on)
      ongoing.push_back(pulse_of[s]);
    else if (pulse_of[s] != no_index)
      list[std::exchange(pulse_of[s], no_index)].end = start;
  }
}

void PulseLog::expire(const double time)
{
  recent_pulses.erase(std::remove_if(recent_pulses.begin(), recent_pulses.end(),
                                     [&](const unsigned p)
                                     { return list[p].end < time - longest_latency; }),
                      recent_pulses.end());
}

bool PulseLog::reaches(const Pulse &pulse, const unsigned cell) const
{
  return pulse.stimulus != no_index &&
         std::binary_search(stimuli[pulse.stimulus].cells.begin(),
                            stimuli[pulse.stimulus].cells.end(), cell);
}

bool PulseLog::may_reach(const Pulse &pulse, const unsigned cell) const
{
  return pulse.stimulus == no_index ||
         stimuli[pulse.stimulus].reach != StimulusOutline::Reach::listed_cells ||
         reaches(pulse, cell);
}

unsigned PulseLog::cause_of(const unsigned cell, const double time) const
{
  for (auto p = recent_pulses.rbegin(); p != recent_pulses.rend(); ++p)
    if (const Pulse &pulse = list[*p];
        pulse.onset <= time && pulse.end >= time - longest_latency && may_reach(pulse, cell))
      return *p;
  return no_index;
}

bool PulseLog::has_fired(const unsigned leader, const unsigned cell, const double time) const
{
  for (std::size_t p = leader; p < list.size() && list[p].onset == list[leader].onset; ++p)
    if (const Pulse &pulse = list[p];
        pulse.leader == leader &&
        (reaches(pulse, cell) ||
         (time <= pulse.end && pulse.stimulus != no_index &&
          stimuli[pulse.stimulus].reach == StimulusOutline::Reach::through_bath)))
      return true;
  return false;
}

bool PulseLog::is_on_at(const unsigned cell) const
{
  return std::any_of(ongoing.begin(), ongoing.end(),
                     [&](const unsigned p) { return may_reach(list[p], cell); });
}

void PulseLog::serialize(Archive &archive)
{
  std::vector<double> packed;
  for (const Pulse &pulse : list)
    packed.insert(packed.end(),
                  {pulse.stimulus == no_index ? -1 : code_of(stimuli[pulse.stimulus].name),
                   pulse.onset, pulse.end, static_cast<double>(pulse.leader)});
  archive.global("waves/pulses", packed);
  if (!archive.is_loading())
    return;

  std::map<double, unsigned> by_code;
  for (unsigned s = 0; s < stimuli.size(); ++s)
    by_code[code_of(stimuli[s].name)] = s;
  for (std::size_t k = 0; k + 4 <= packed.size(); k += 4)
  {
    const auto found = by_code.find(packed[k]);
    Pulse pulse{no_index, packed[k + 1], packed[k + 2], static_cast<unsigned>(packed[k + 3])};
    if (found != by_code.end())
      pulse.stimulus = found->second;
    if (pulse.end == Box::far && pulse.stimulus == no_index)
      pulse.end = pulse.onset;
    if (pulse.end == Box::far)
      pulse_of[pulse.stimulus] = list.size();
    recent_pulses.push_back(list.size());
    list.push_back(pulse);
  }
}
} // namespace emi
