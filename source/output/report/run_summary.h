#pragma once

#include <emi/output/output.h>

#include <nlohmann/json.hpp>

namespace emi
{
using Json = nlohmann::ordered_json;

/// The contents of `summary.json`, and what only the report shows.
class RunSummary final : public Summary
{
public:
  void set(const std::vector<std::string> &path, const std::optional<double> value) override
  {
    Json *member = member_at(path);
    if (!value || !std::isfinite(*value))
      *member = nullptr;
    else if (*value == std::round(*value) && std::abs(*value) < 1e15)
      *member = static_cast<std::int64_t>(*value);
    else
      *member = *value;
  }

  void set_text(const std::vector<std::string> &path, const std::string &text) override
  {
    // A reason for each null of each wave would make the search for a name slow.
    if (path.size() == 2 && path[0] == "unmeasured")
      reasons[path[1]] = text;
    else
      *member_at(path) = text;
  }

  void add_to_report(const std::string &name, const std::string &json) override
  {
    for_report[name] = Json::parse(json);
  }

  /// Call it once, when all else is set.
  void add_reasons()
  {
    if (!reasons.empty())
      data["unmeasured"] = Json::object_t(reasons.begin(), reasons.end());
  }

  std::string text() const
  {
    return data.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  }

  Json data = Json::object();
  Json for_report = Json::object();

private:
  Json *member_at(const std::vector<std::string> &path)
  {
    Json *member = &data;
    for (const std::string &name : path)
      member = &(*member)[name];
    return member;
  }

  std::map<std::string, std::string> reasons;
};
} // namespace emi
