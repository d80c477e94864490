#include "stepping/within_step.h"

namespace emi
{
template <typename Add>
void WithinStep::blend_ticks(const double share, const Add &add) const
{
  if (!end.windows)
    return;
  const double ticks = share * windows().n_ticks;
  const unsigned before = std::min(static_cast<unsigned>(ticks), windows().n_ticks - 1);
  add(before, 1 + before - ticks);
  add(before + 1, ticks - before);
}

void WithinStep::find_potentials(const double share, Vector &u) const
{
  u.reinit(end.u, true);
  u.set_sum(1 - share, start.u, share, end.u);
  blend_ticks(share,
              [&](const unsigned ticks, const double weight)
              {
                for (unsigned slot = 0; slot < windows().positions.size(); ++slot)
                  u[windows().positions[slot]] += weight * windows().bends_after(ticks)[slot];
              });
}

void WithinStep::find_voltage(const double share, std::vector<double> &v) const
{
  v.resize(end.v.size());
  for (std::size_t i = 0; i < v.size(); ++i)
    v[i] = (1 - share) * start.v[i] + share * end.v[i];
  blend_ticks(share,
              [&](const unsigned ticks, const double weight)
              {
                for (unsigned k = 0; k < windows().nodes.size(); ++k)
                  v[windows().nodes[k]] += weight * windows().bend_of_voltage(k, ticks);
              });
}

double WithinStep::potential(const unsigned position, const unsigned ticks) const
{
  const double share = share_of(ticks);
  const unsigned slot = windows().slot_of[position];
  return (1 - share) * start.u[position] + share * end.u[position] +
         (slot == no_index ? 0 : windows().bends_after(ticks)[slot]);
}

void WithinStep::find_windows(const unsigned ticks, TimeLevel &level) const
{
  const WindowTrace &trace = windows();
  const double share = share_of(ticks);
  const auto on_line = [&](const unsigned i)
  { return (1 - share) * start.u[i] + share * end.u[i]; };
  if (level.u.data() == nullptr)
    level.u.reinit(end.u);
  level.v.resize(end.v.size());
  const float *bend = trace.bends_after(ticks);
  for (const unsigned i : trace.positions)
    level.u[i] = on_line(i) + *bend++;
  for (const unsigned i : trace.edge)
    level.u[i] = on_line(i);
  for (unsigned k = 0; k < trace.nodes.size(); ++k)
    level.v[trace.nodes[k]] = trace.voltages.row_times(k, level.u.data());
}

void WithinStep::find_states(const Membrane &membrane, const std::vector<unsigned> &nodes,
                             const unsigned ticks,
                             const std::function<void(const SiteSample &)> &take) const
{
  const auto on_line = [&](const unsigned node, const unsigned after)
  { return (1 - share_of(after)) * start.v[node] + share_of(after) * end.v[node]; };
  const std::vector<unsigned> &ticked = windows().nodes;
  std::array<std::vector<unsigned>, 2> inside_and_outside;
  for (const unsigned node : nodes)
    inside_and_outside[std::binary_search(ticked.begin(), ticked.end(), node) ? 0 : 1].push_back(
        node);

  for (unsigned r = 0; r < membrane.regions().size(); ++r)
  {
    const Membrane::Region &region = membrane.regions()[r];
    if (SiteSample sample(membrane, r, region.sites.sites_of(inside_and_outside[1]), end.v.data());
        !sample.sites.empty())
    {
      sample.go_back(membrane, 1 - share_of(ticks));
      for (unsigned k = 0; k < sample.sites.size(); ++k)
        sample.voltage[k] = on_line(region.sites.node_of(sample.sites[k]), ticks);
      take(sample);
    }

    SiteSample sample(membrane, r, region.sites.sites_of(inside_and_outside[0]), start.v.data());
    if (sample.sites.empty())
      continue;
    sample.go_back(membrane, 1);
    std::vector<unsigned> places;
    for (const unsigned site : sample.sites)
      places.push_back(std::lower_bound(ticked.begin(), ticked.end(), region.sites.node_of(site)) -
                       ticked.begin());
    std::vector<double> current(places.size());
    for (unsigned done = 1; done <= ticks; ++done)
    {
      region.model->advance_then_current(sample.patch(), end.length * share_of(1), current.data());
      for (unsigned k = 0; k < places.size(); ++k)
        sample.voltage[k] =
            on_line(ticked[places[k]], done) + windows().bend_of_voltage(places[k], done);
    }
    take(sample);
  }
}
} // namespace emi
