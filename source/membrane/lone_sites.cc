#include "membrane/lone_sites.h"

#include "base/hash.h"
#include "membrane/site_sample.h"

#include <cstring>
#include <unordered_map>

namespace emi
{
namespace
{
/// A digest of each site's values. Their last bits are left out, since those of a mean vary.
std::vector<std::uint64_t> digests_of(const std::vector<const std::vector<double> *> &arrays)
{
  constexpr unsigned noisy_bits = 12;
  std::vector<std::uint64_t> digests(arrays[0]->size(), 0);
  for (const std::vector<double> *array : arrays)
  {
    if (std::adjacent_find(array->begin(), array->end(), std::not_equal_to<>()) == array->end())
      continue;
    for (std::size_t k = 0; k < digests.size(); ++k)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &(*array)[k], sizeof bits);
      digests[k] = mix(digests[k], (bits + (1U << (noisy_bits - 1))) >> noisy_bits);
    }
  }
  return digests;
}

std::vector<double *> pointers_into(std::vector<std::vector<double>> &arrays)
{
  std::vector<double *> pointers;
  for (std::vector<double> &array : arrays)
    pointers.push_back(array.data());
  return pointers;
}
} // namespace

LoneSites::LoneSites(const Membrane &membrane, const unsigned region_number,
                     const std::vector<double> &voltage)
    : membrane(membrane), number(region_number), region(membrane.regions()[number])
{
  std::vector<double> at_sites(region.sites.size());
  region.sites.gather(voltage.data(), at_sites.data());
  std::vector<const std::vector<double> *> arrays{&at_sites, &membrane.capacitances_of(number)};
  for (const Arrays *list : {&region.states, &membrane.parameters_of(number)})
    for (const std::vector<double> &array : *list)
      arrays.push_back(&array);
  std::unordered_map<std::uint64_t, unsigned> known;
  for (const std::uint64_t digest : digests_of(arrays))
  {
    const auto [copy, is_new] = known.try_emplace(digest, originals.size());
    if (is_new)
      originals.push_back(copy_of.size());
    copy_of.push_back(copy->second);
  }

  for (std::size_t s = 0; s < region.states.size(); ++s)
  {
    values.push_back(pick(region.states[s], originals));
    negligible_sizes.push_back(region.is_counter(s) ? Box::far : region.model->negligible_size(s));
  }
  values.push_back(pick(at_sites, originals));
  negligible_sizes.push_back(10); // mV
  peaks = troughs = values.back();
  levels.assign(size(), 0.);
}

void LoneSites::advance(const std::vector<unsigned> &chosen, const double length,
                        const double stimulus, const Substeps::Settings &settings)
{
  const double n_ticks = std::max(std::round(length / settings.tick), 1.);
  for (auto first = chosen.begin(); first != chosen.end();)
  {
    const auto end = first + std::min<std::ptrdiff_t>(sites_per_sample, chosen.end() - first);
    // A pulse keeps its charge, although it lasts for whole ticks.
    advance_some({first, end}, std::llround(n_ticks), stimulus * length / (n_ticks * settings.tick),
                 settings);
    first = end;
  }
}

void LoneSites::advance_some(const std::vector<unsigned> &chosen, const std::uint64_t n_ticks,
                             const double stimulus, const Substeps::Settings &settings)
{
  const std::vector<unsigned> sites = pick(originals, chosen);
  Arrays own;
  for (const std::vector<double> &array : values)
    own.push_back(pick(array, chosen));
  Arrays parameters;
  for (const std::vector<double> &array : membrane.parameters_of(number))
    parameters.push_back(pick(array, sites));
  std::vector<double> own_levels = pick(levels, chosen);
  std::vector<double> drive;
  std::vector<double> factor;
  for (std::size_t k = 0; k < sites.size(); ++k)
  {
    const double capacitance = membrane.capacitances_of(number)[sites[k]];
    const double scale = membrane.scales_of(number)[sites[k]];
    drive.push_back(stimulus / capacitance);
    factor.push_back(scale / capacitance);
    if (const std::optional<std::size_t> parameter = region.model->stimulus_parameter)
      parameters[*parameter][k] = stimulus / scale;
  }

  // The first pieces are short, so that the peak of a brief spike is seen.
  constexpr std::uint64_t shortest_piece = 16;
  constexpr std::uint64_t longest_piece = 1024;
  const std::vector<double *> states = pointers_into(own);
  const std::vector<double *> fixed = pointers_into(parameters);
  for (std::uint64_t done = 0, piece = 0; done < n_ticks; done += piece)
  {
    piece = longest_piece;
    while (piece > std::min(std::max(done / 2, shortest_piece), n_ticks - done))
      piece /= 2;
    substeps.advance(*region.model,
                     {sites.size(), states.back(), states.data(), own_levels.data(), fixed.data(),
                      drive.data(), factor.data(), true},
                     piece, settings);
    for (std::size_t k = 0; k < chosen.size(); ++k)
    {
      peaks[chosen[k]] = std::max(peaks[chosen[k]], own.back()[k]);
      troughs[chosen[k]] = std::min(troughs[chosen[k]], own.back()[k]);
    }
  }

  for (std::size_t k = 0; k < chosen.size(); ++k)
  {
    levels[chosen[k]] = own_levels[k];
    for (std::size_t a = 0; a < values.size(); ++a)
      values[a][chosen[k]] = own[a][k];
  }
}

void LoneSites::mark()
{
  marked = values;
  peaks = troughs = values.back();
}

double LoneSites::change(const unsigned copy) const
{
  double largest = 0;
  for (std::size_t a = 0; a < values.size(); ++a)
    largest = std::max(largest, std::abs(values[a][copy] - marked[a][copy]) /
                                    (std::abs(values[a][copy]) + negligible_sizes[a]));
  return largest;
}

void LoneSites::write_back(Membrane &target, std::vector<double> &at_nodes) const
{
  for (std::size_t s = 0; s < region.states.size(); ++s)
  {
    std::vector<double> state(at_nodes.size());
    region.sites.scatter(pick(values[s], copy_of).data(), state.data());
    target.set_state(number, s, std::move(state));
  }
  region.sites.scatter(pick(values.back(), copy_of).data(), at_nodes.data());
}
} // namespace emi
