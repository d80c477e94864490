#include "measures/signal_beats.h"

#include "measures/measure.h"

#include <map>

namespace emi
{
void SignalBeats::add(const Step &step, const double v)
{
  detector.add(step, &v);
  finished.insert(finished.end(), detector.finished.begin(), detector.finished.end());
  highest = std::max(highest, v);
}

std::vector<Beat> SignalBeats::beats() const
{
  std::vector<Beat> all = finished;
  for (const Beat &open : detector.open_beats())
    all.push_back(open);
  return all;
}

void SignalBeats::summarize(const std::string &name, Summary &summary) const
{
  const std::vector<Beat> all = beats();
  const auto apd90 = [&](const std::size_t k) -> Measure
  {
    return {all[k].apd90, k < finished.size()
                              ? "the beat did not start from a diastolic voltage, or the next came "
                                "before it had repolarised"
                              : "the beat had not repolarised by the end"};
  };
  const Measure silent(NAN, "the membrane did not fire there");
  (all.empty() ? silent : Measure(all[0].activation, ""))
      .write(summary, {"probes", name, "activation_ms"});
  (all.empty() ? silent : apd90(0)).write(summary, {"probes", name, "apd90_ms"});
  summary.set({"probes", name, "peak_mv"}, highest);
  for (std::size_t k = 0; k < all.size(); ++k)
  {
    const std::string number = std::to_string(k + 1);
    summary.set({"probes", name, "beats", number, "activation_ms"}, all[k].activation);
    apd90(k).write(summary, {"probes", name, "beats", number, "apd90_ms"});
    summary.set({"probes", name, "beats", number, "peak_upstroke_v_per_s"}, all[k].upstroke);
  }
}

std::function<double()> SignalBeats::follow(const std::string &name,
                                            const std::string &measure) const
{
  const std::string own = "probes." + name + ".";
  if (measure.rfind(own, 0) != 0)
    return nullptr;
  std::string last = measure.substr(own.size());
  if (last == "peak_mv")
    return [this] { return highest; };
  const std::size_t number = take_beat_number(last).value_or(1);
  if (last != "activation_ms" && last != "apd90_ms")
    return nullptr;
  return [this, number, member = last == "apd90_ms" ? &Beat::apd90 : &Beat::activation]
  { return number <= n_beats() ? beats()[number - 1].*member : NAN; };
}

void SignalBeats::serialize(Archive &archive, const std::string &group, const Point &position,
                            const unsigned dimension)
{
  std::string place;
  for (unsigned d = 0; d < dimension; ++d)
    place += "_" + format_number(std::round(position[d] * 1e3) / 1e3 + 0., 12);

  std::vector<double> packed{highest};
  detector.serialize(
      [&](const std::string &, std::vector<double> &value)
      {
        packed.push_back(value[0]);
        return true;
      });
  for (const Beat &beat : finished)
    packed.insert(packed.end(), {beat.activation, beat.apd90, beat.upstroke});
  if (!archive.global(group + "/beats_at" + place, packed))
  {
    if (archive.global(group + "/at" + place, packed))
      load_release_1_1(packed);
    return;
  }
  if (!archive.is_loading())
    return;

  highest = packed.at(0);
  std::size_t next = 1;
  detector.serialize(
      [&](const std::string &, std::vector<double> &value)
      {
        value[0] = packed.at(next++);
        return true;
      });
  for (finished.clear(); next + 3 <= packed.size(); next += 3)
    finished.push_back({0, packed[next], packed[next + 1], packed[next + 2]});
}

void SignalBeats::load_release_1_1(const std::vector<double> &packed)
{
  const auto n = static_cast<std::size_t>(packed.at(0));
  std::map<std::string, double> values;
  std::size_t next = 1;
  for (const char *name :
       {"previous", "maximum", "peak", "trough", "steepest", "rest", "is_excited", "n_beats"})
    values[name] = packed.at(next++);
  for (std::size_t k = 1; k <= n; ++k)
    for (const char *name : {"/activation", "/apd90", "/upstroke"})
      values["beat_" + std::to_string(k) + name] = packed.at(next++);
  highest = values["maximum"];
  finished = detector.load_with_history(
      [&](const std::string &name, std::vector<double> &value)
      {
        value[0] = values[name];
        return true;
      },
      n);
}
} // namespace emi
