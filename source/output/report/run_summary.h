#pragma once

#include <emi/output/output.h>

#include <nlohmann/json.hpp>

namespace emi
{
using Json = nlohmann::ordered_json;

/// The contents of `summary.json`, and the picture of the wave that only the report shows.
class RunSummary final : public Summary
{
public:
  void set(const std::vector<std::string> &path, const std::optional<double> value) override
  {
    Json *member = &data;
    for (const std::string &name : path)
      member = &(*member)[name];
    if (!value || !std::isfinite(*value))
      *member = nullptr;
    else if (*value == std::round(*value) && std::abs(*value) < 1e15)
      *member = static_cast<std::int64_t>(*value);
    else
      *member = *value;
  }

  std::string text() const
  {
    return data.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  }

  Json data = Json::object();
  Json picture;
};
} // namespace emi
