// The members of Electrodiffusion that save and load it.

#include "ions/electrodiffusion_parts.h"

namespace emi
{
namespace
{
/// The order of the numbers in `ions/state`.
enum SavedNumber : unsigned
{
  time_reached,
  pending_length,
  pending_steps,
  last_rate,
  steps_taken,
  first_means_from,
  plain_from = first_means_from + n_ions
};

std::string name_of_lane(const unsigned lane)
{
  return concatenate("ions/", lane < n_ions ? ion_symbols[lane] : "potential");
}
} // namespace

void Electrodiffusion::serialize(StateArchive &archive)
{
  std::vector<double> numbers{now, pending.length, pending.n_steps, rate, n_steps};
  for (const PerIon<double> *values : {&parts->first_means, &parts->plain})
    numbers.insert(numbers.end(), values->begin(), values->end());
  const bool is_found = archive.global("ions/state", numbers);
  if (archive.is_loading())
    return is_found ? load(archive, numbers) : archive.require(false);

  Vector &values = parts->whole;
  for (unsigned lane = 0; lane < Medium::n_lanes; ++lane)
  {
    parts->medium.give(parts->state, lane, values);
    archive.on_contacts(name_of_lane(lane), values);
  }
  // The solver that goes on may keep unknowns that this one eliminates.
  if (pending.length == 0)
    values = 0.;
  else
    values.equ(pending.length, mean_potential());
  archive.on_contacts("ions/potential_sum", values);
  parts->record.serialize(archive);
}

void Electrodiffusion::load(StateArchive &archive, const std::vector<double> &saved)
{
  if (!archive.on_contacts("ions/potential_sum", parts->potential_sum))
  {
    archive.require(false);
    return console.warn(
        "The earlier run has other meshes, so its concentrations do not carry over. "
        "They start from the entries of 'Ions'.");
  }
  pending = {saved.at(pending_length), saved.at(pending_steps)};
  rate = saved.at(last_rate);
  Vector &values = parts->whole;
  bool is_new_bath = false;
  for (unsigned lane = 0; lane < Medium::n_lanes; ++lane)
  {
    const bool has_changed = lane < n_ions && share_of_change(saved.at(first_means_from + lane),
                                                              parts->first_means[lane]) > 1e-9;
    const bool starts_anew = has_changed && !parts->perfusion.holds_any();
    if (has_changed)
      console.say("The given concentration of ", ion_symbols[lane], " has changed. ",
                  starts_anew ? "All of the bath and the clefts take it."
                              : "The held part of the bath takes it, and the rest carries over.");
    is_new_bath = is_new_bath || starts_anew;
    if (!starts_anew && archive.on_contacts(name_of_lane(lane), values))
      parts->medium.take(values, parts->state, lane);
  }
  if (!is_new_bath)
    std::copy_n(&saved.at(plain_from), n_ions, parts->plain.begin());
  parts->electrolyte = Electrolyte(settings, parts->plain);

  parts->record = IonRecord(parts->medium, parts->state);
  if (archive.continues_run())
  {
    now = saved.at(time_reached);
    n_steps = saved.at(steps_taken);
    parts->record.serialize(archive);
  }
  parts->perfusion.timed.go_to(now + just_after * time.tick);
  if (is_new_bath || mpi::max(tissue.communicator(), parts->perfusion.distance_of(parts->state)) >
                         settings.tolerance)
  {
    parts->perfusion.impose(parts->state);
    rate = Box::far;
  }
  publish();
  hand_over_source();
}
} // namespace emi
