#include "ions/electrodiffusion_parts.h"

#include "base/nearest.h"
#include "base/text.h"

namespace emi
{
namespace
{
/// However slow the ions are. So their error in time falls with that of the potentials.
constexpr double most_steps_at_once = 32;

// As multiples of the tolerance.
constexpr double largest_change_in_step = 10; ///< Of a concentration, in a step of the run.
constexpr double notable_conductivity = 5;    ///< See ConductionChange.

/// For the first of those. A smaller tolerance only has the ions take each step.
constexpr double least_tolerance = 1e-4;

/// The mean concentrations of the bath, without the clefts.
PerIon<double> means_in_bath(const Medium &medium, const Vector &state)
{
  std::array<double, n_ions + 1> sums{};
  for (unsigned i = 0; i < medium.n_owned(); ++i)
    for (unsigned k = 0; medium.is_in_bath[i] != 0 && k <= n_ions; ++k)
      sums[k] += medium.volumes[i] * (k < n_ions ? Medium::at(state, i)[k] : 1);
  mpi::reduce(medium.communicator(), MPI_SUM, sums.data(), sums.size());
  return {sums[0] / sums[n_ions], sums[1] / sums[n_ions], sums[2] / sums[n_ions]};
}

/// The position of a node on any rank for which @p test holds, if there is one.
template <typename Predicate>
std::optional<Point> place_where(const Medium &medium, const Predicate &test)
{
  Nearest first({});
  for (unsigned i = 0; i < medium.size(); ++i)
    if (test(i))
      first.offer(medium.positions[i], 0, 0);
  if (!mpi::any(medium.communicator(), first.found()))
    return std::nullopt;
  first.decide(medium.communicator());
  return first.position();
}
} // namespace

Electrodiffusion::Parts::Parts(const Electrodiffusion &owner, const IndexLayout &layout,
                               const ContactTerms &contacts)
    : medium(owner.tissue, owner.medium_parts, owner.interiors->layout(), layout),
      state(owner.starting_state(medium)),
      first_means(means_in_bath(medium, state)),
      plain(first_means),
      electrolyte(owner.settings, plain),
      perfusion(medium, owner.settings, owner.time.end()),
      transport(medium, perfusion),
      exchange(owner.membrane, owner.tissue.nodes().size(), medium, contacts, layout,
               transport.faraday),
      conduction(medium, notable_conductivity * owner.settings.tolerance),
      record(medium, state),
      potential_sum(layout),
      mean_potential(layout),
      whole(medium.whole_layout)
{
}

Electrodiffusion::Electrodiffusion(const IonSettings &settings, const bool inherits,
                                   const TissueEquations &tissue, Membrane &membrane,
                                   const TimeSettings &time, const Console &console,
                                   Timings &timings)
    : settings(settings),
      tissue(tissue),
      membrane(membrane),
      time(time),
      console(console),
      timings(timings),
      may_be_uneven(!settings.is_even() || (inherits && settings.holds_any()))
{
  mpi::collectively(tissue.communicator(), [&] { medium_parts = tissue.medium(); });
  const auto lacks_volume = [](const MediumPart &part)
  {
    const double largest = *std::max_element(part.volumes.begin(), part.volumes.end());
    return !part.is_cleft &&
           *std::min_element(part.volumes.begin(), part.volumes.end()) <= 1e-14 * largest;
  };
  if (mpi::any(tissue.communicator(),
               std::any_of(medium_parts.begin(), medium_parts.end(), lacks_volume)))
    settings.parameters.refuse("Model",
                               "needs a volume at each node, which the corners of quadratic "
                               "triangles and tetrahedra lack. Set 'Tissue/Degree = 1'");
  if (!mpi::any(tissue.communicator(), !medium_parts.empty()))
    settings.parameters.refuse("Model", "needs a bath, and the tissue has none");
}

Electrodiffusion::~Electrodiffusion() = default;

const Medium &Electrodiffusion::medium() const
{
  return parts->medium;
}

const IonExchange &Electrodiffusion::exchange() const
{
  return parts->exchange;
}

// To keep the inside of a wide bath triples the iterations, so that is done only where it counts.
std::vector<GlobalIndex> Electrodiffusion::needed_unknowns() const
{
  std::vector<GlobalIndex> indices;
  for (const MediumPart &part : medium_parts)
    if (may_be_uneven)
      indices.insert(indices.end(), part.indices.begin(), part.indices.end());
  return indices;
}

double Electrodiffusion::expected_memory() const
{
  // Two forms of the matrix, and some twenty vectors with four lanes.
  double bytes = 0;
  for (const MediumPart &part : medium_parts)
    bytes += 20. * static_cast<double>(part.matrix->values.size()) + 500. * part.matrix->n_rows();
  return bytes;
}

Vector Electrodiffusion::starting_state(const Medium &nodes) const
{
  Vector state = nodes.make_vector();
  const auto sample = [&]
  {
    for (unsigned i = 0; i < nodes.size(); ++i)
      for (unsigned k = 0; k < n_ions; ++k)
        Medium::at(state, i)[k] = settings.concentrations[k]({nodes.positions[i]});
  };
  mpi::collectively(nodes.communicator(), sample);
  const auto is_empty = [&](const unsigned i)
  { return std::accumulate(Medium::at(state, i), Medium::at(state, i) + n_ions, 0.) <= 0; };
  if (const std::optional<Point> position = place_where(nodes, is_empty))
    settings.parameters.refuse("Na", "leaves no ion at all at " +
                                         format_position(*position, nodes.dimension) +
                                         ", so nothing would conduct there");
  return state;
}

void Electrodiffusion::attach(const IndexLayout &layout, const ContactTerms &contacts)
{
  parts = std::make_unique<Parts>(*this, layout, contacts);
  medium_parts = {};
  publish();
  hand_over_source();
}

void Electrodiffusion::publish()
{
  parts->exchange.show_to_models(parts->state);
  const double lagging = parts->conduction.follow(parts->state, parts->electrolyte);
  has_new_source = true;
  offsets = {};
  constexpr double tolerable = 0.05;
  if (lagging > std::max(tolerable, notable_conductivity * settings.tolerance) &&
      !std::exchange(has_warned, true))
    console.warn("At ", format_number(now, 6), " ms the bath's conductivity has moved by ",
                 format_number(100 * lagging, 2),
                 "%, and fast changes of its potential may be off by as much. To avoid that, write "
                 "one of the 'Ions' as an expression, such as '140 + 0 * x'.");
}

// Not before the next step, since until then the views show potentials that have had the last one.
void Electrodiffusion::hand_over_source()
{
  if (!std::exchange(has_new_source, false))
    return;
  parts->conduction.find_source(parts->whole, time.left().stiffness);
  interiors->set_source(parts->whole);
}

std::uint64_t Electrodiffusion::begin_step(TimeLevels &, const std::uint64_t ticks,
                                           std::uint64_t most)
{
  const Timings::Scope scope(timings, Timings::ions);
  hand_over_source();
  now = time.time_at(ticks);
  offsets = {};
  // Also those that the models have counted while they were settled or paced.
  if (is_up_to_date())
    membrane.clear_charges();
  if (!time.adapts())
    return most;

  const double longest = largest_change_in_step * std::max(settings.tolerance, least_tolerance) /
                         std::max(rate, 1e-100) / time.tick;
  if (longest < static_cast<double>(most))
    most = std::max<std::uint64_t>(static_cast<std::uint64_t>(longest), 1);
  return parts->perfusion.timed.steady_ticks(time.outlook(ticks, most));
}

bool Electrodiffusion::has_deficit() const
{
  return parts->conduction.has_deficit();
}

void Electrodiffusion::add_deficit(Vector &summand, const Vector &x, const double shortest) const
{
  parts->conduction.add_deficit(summand, x, shortest);
}

bool Electrodiffusion::may_change(const double from, const double to) const
{
  return parts->perfusion.timed.may_change(from, to);
}

void Electrodiffusion::accept(TimeLevels &levels)
{
  const Timings::Scope scope(timings, Timings::ions);
  const double length = levels.present.length;
  now += length;
  parts->potential_sum.add(length, levels.present.u);
  pending = {pending.length + length, pending.n_steps + 1};
  offsets = {};

  const bool has_new_perfusate = parts->perfusion.timed.go_to(now + just_after * time.tick);
  const double off = has_new_perfusate ? parts->perfusion.distance_of(parts->state) : 0;
  if (pending.n_steps >= most_steps_at_once || rate >= settings.tolerance / pending.length ||
      mpi::max(tissue.communicator(), std::max(off, parts->exchange.effect_of_charges())) >=
          settings.tolerance)
    take_step();
}

const Vector &Electrodiffusion::mean_potential() const
{
  parts->mean_potential.equ(1 / pending.length, parts->potential_sum);
  interiors->extend(parts->whole, parts->mean_potential);
  return parts->whole;
}

Transport::Gains Electrodiffusion::advance(Vector &state, const double more) const
{
  if (pending.length > 0)
    parts->medium.take(mean_potential(), state, potential_lane);
  return parts->transport.advance(state, parts->exchange.charges(), pending.length + more,
                                  parts->electrolyte);
}

void Electrodiffusion::take_step()
{
  Vector &state = parts->state;
  parts->earlier = state;
  const Transport::Gains gains = advance(state, 0);
  std::array changes{0., parts->perfusion.distance_of(state)};
  for (unsigned i = 0; i < parts->medium.size(); ++i)
    for (unsigned k = 0; k < n_ions; ++k)
      changes[0] = std::max(
          changes[0], share_of_change(Medium::at(parts->earlier, i)[k], Medium::at(state, i)[k]));
  mpi::reduce(tissue.communicator(), MPI_MAX, changes.data(), changes.size());
  // After a jump of the perfusate, as at the start, nothing is known of the rate.
  rate = changes[1] > largest_change_in_step * std::max(settings.tolerance, least_tolerance)
             ? Box::far
             : changes[0] / pending.length;
  parts->perfusion.impose(state);
  parts->record.add(gains, state);
  parts->potential_sum = 0.;
  last_length = std::exchange(pending, {}).length;
  ++n_steps;
  check_signs();
  publish();
}

void Electrodiffusion::check_signs() const
{
  for (unsigned k = 0; k < n_ions; ++k)
    if (const std::optional<Point> position =
            place_where(parts->medium,
                        [&](const unsigned i) { return !(Medium::at(parts->state, i)[k] >= 0); }))
      throw NumericalError("The concentration of ", ion_symbols[k], " is negative at ",
                           format_number(now, 10), " ms, at ",
                           format_position(*position, tissue.dimension()),
                           ". A stimulus on a disc may have drawn all potassium from a cleft, or "
                           "an ionic model an ion that it does not read. Or the mesh or "
                           "'Time/Step' is too coarse for a steep change.");
}

const Vector &Electrodiffusion::state_at(const double offset) const
{
  const double ahead = std::max(offset, 0.);
  const double span = pending.length + ahead;
  if (span == 0 && (offset == 0 || last_length == 0))
    return parts->state;
  if (span > 0 && offsets.previewed != ahead)
  {
    parts->preview = parts->state;
    advance(parts->preview, ahead);
    offsets.previewed = ahead;
  }
  if (offset >= 0)
    return parts->preview;
  if (std::exchange(offsets.shown, offset) != offset)
  {
    const double share = std::min(-offset / (span > 0 ? span : last_length), 1.);
    parts->shown = span > 0 ? parts->preview : parts->state;
    parts->shown.sadd(1 - share, share, span > 0 ? parts->state : parts->earlier);
  }
  return parts->shown;
}

void Electrodiffusion::summarize(Summary &summary) const
{
  IonRecord record = parts->record;
  Vector last = parts->state;
  if (!is_up_to_date())
    record.add(advance(last, 0), last);
  record.summarize(last, parts->perfusion.holds_any(), summary);
  summary.set({"ions", "steps"}, n_steps);
}
} // namespace emi
