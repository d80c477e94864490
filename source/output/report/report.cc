#include "output/report/report.h"

#include "base/file.h"
#include "base/text.h"
#include "output/report/curve.h"
#include "output/tables/time_series.h"

#include "report_page.h"

namespace emi
{
namespace
{
// Limits that keep the page small, whatever the run. It says what they have left out.
constexpr std::size_t most_curves = 128;
constexpr std::size_t longest_text = 100000;
constexpr std::size_t most_members = 300;

/// The first columns of a time series, with at most @p most_points in them together.
Json curves_in(const std::string &path, const std::size_t most_points)
{
  std::vector<Curve> curves;
  const std::vector<std::string> names =
      read_time_series(path,
                       [&](const std::vector<double> &row)
                       {
                         const std::size_t n = std::min(row.size() - 1, most_curves);
                         curves.resize(n, Curve(most_points / std::max<std::size_t>(n, 3)));
                         for (std::size_t k = 0; k < n; ++k)
                           curves[k].add(row[0], row[k + 1]);
                       });
  Json list = Json::array();
  for (std::size_t k = 0; k < curves.size(); ++k)
  {
    Json points = Json::array();
    for (const auto &[time, value] : curves[k].points())
      points.push_back({time, to_number(format_number(value, 6)).value_or(NAN)});
    list.push_back({{"name", names[k + 1].substr(0, 200)}, {"points", std::move(points)}});
  }
  return {{"curves", list}, {"nLeftOut", curves.empty() ? 0 : names.size() - 1 - curves.size()}};
}

/// Rows of the time, the core and its position, from the whole run.
Json cores_in(const std::string &path)
{
  constexpr std::size_t most_rows = 4000;
  std::size_t n_rows = 0;
  read_time_series(path, [&](const std::vector<double> &) { ++n_rows; });
  const std::size_t stride = n_rows / most_rows + 1;
  std::map<double, std::size_t> n_seen;
  Json rows = Json::array();
  read_time_series(path,
                   [&](std::vector<double> row)
                   {
                     for (double &value : row)
                       value = std::round(100 * value) / 100;
                     if (n_seen[row.at(1)]++ % stride == 0)
                       rows.push_back(row);
                   });
  return rows;
}

/// A curve of dots must not lose the level stretches that a line could span.
Json dots_in(const std::string &path)
{
  constexpr std::size_t most_dots = 1500;
  std::array<std::vector<Curve::Sample>, 2> highest; // Of each stretch of steps.
  std::size_t n_rows = 0;
  read_time_series(path, [&](const std::vector<double> &) { ++n_rows; });
  const std::size_t stretch = n_rows / most_dots + 1;
  n_rows = 0;
  read_time_series(path,
                   [&](const std::vector<double> &row)
                   {
                     for (std::size_t k = 0; k < highest.size() && k + 1 < row.size(); ++k)
                     {
                       highest[k].resize(n_rows / stretch + 1, {row[0], NAN});
                       highest[k].back()[1] = std::fmax(highest[k].back()[1], row[k + 1]);
                     }
                     ++n_rows;
                   });
  return {{{"name", "Iterations"}, {"points", highest[0]}},
          {{"name", "Estimate"}, {"points", highest[1]}}};
}

/// The first members of each object, of which a long run or many probes can have thousands.
Json shortened(const Json &value, const std::size_t most)
{
  if (!value.is_object())
    return value;
  Json result = Json::object();
  for (const auto &[name, member] : value.items())
    if (result.size() < most)
      result[name.substr(0, 200)] = shortened(member, most);
  return result;
}

/// With as many members as fit. The page gets to know how many there are.
Json summary_for_page(Json summary)
{
  constexpr std::size_t most_letters = 400000;
  Json sizes = Json::object();
  for (const char *name : {"beats", "probes", "electrodes"})
    sizes[name] = summary.contains(name) ? summary[name].size() : 0;
  // The page shows the beats of a probe only for a single cell.
  for (const char *name : {"probes", "electrodes"})
    if (summary.contains("dofs") && summary.contains(name))
      for (Json &member : summary[name])
        member.erase("beats");
  for (std::size_t most = most_members;; most = most * 3 / 4)
    if (Json kept = shortened(summary, most);
        most < 60 ||
        kept.dump(-1, ' ', false, Json::error_handler_t::replace).size() <= most_letters)
    {
      kept["sizes"] = sizes;
      return kept;
    }
}
} // namespace

void write_summary_and_report(const std::string &directory, RunSummary &summary,
                              const std::string &title, const std::string &parameters)
{
  summary.add_reasons();
  replace_file(directory + "/summary.json", summary.text());

  Json data = std::move(summary.for_report);
  data.update({{"title", title},
               {"summary", summary_for_page(summary.data)},
               {"probes", curves_in(directory + "/probes.csv", 15000)},
               {"states", curves_in(directory + "/states.csv", 9600)},
               {"electrograms", curves_in(directory + "/electrograms.csv", 9600)},
               {"concentrations", curves_in(directory + "/concentrations.csv", 9600)},
               {"clamps", curves_in(directory + "/clamps.csv", 6000)},
               {"cores", cores_in(directory + "/cores.csv")},
               {"steps", dots_in(directory + "/steps.csv")},
               {"parameters",
                parameters.size() <= longest_text
                    ? parameters
                    : parameters.substr(0, longest_text) + "\n… The rest is in parameters.prm."}});
  write_report_page(directory, data);
}

void write_report_page(const std::string &directory, const Json &data)
{
  // No text of the user's can end the script element, since it cannot hold a '<'.
  std::string text;
  for (const char c : data.dump(-1, ' ', false, Json::error_handler_t::replace))
    if (c == '<')
      text += "\\u003c";
    else
      text += c;

  std::string page = report_page;
  const std::string_view marker = "REPORT_DATA";
  replace_file(directory + "/report.html", page.replace(page.find(marker), marker.size(), text));
}
} // namespace emi
