#pragma once

#include <emi/base/parameters.h>
#include <emi/base/version.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace emi
{
/// @cond
namespace internal
{
// Stands in every plugin's binary, where the program looks for it before loading one.
[[gnu::used]] constexpr char build_mark[] = "Built for deal.EMI: " EMI_VERSION;
} // namespace internal
/// @endcond

/**
 * The plugins that implement @p Interface, by name.
 *
 * A plugin is a class whose constructor takes Parameters and does nothing but read them. Every
 * plugin is constructed in every run, so that its entries are known.
 */
template <typename Interface>
class Registry
{
public:
  /// Registers @p Plugin under @p name. Use the result to initialise a static constant.
  template <typename Plugin>
  static bool add(const char *name) noexcept
  {
    factories()[name] = [](const Parameters &parameters) -> std::unique_ptr<Interface>
    { return std::make_unique<Plugin>(parameters); };
    return true;
  }

  /// The plugin that the user chose with @p entry.
  static std::unique_ptr<Interface> select(const Parameters &parameters, const std::string &entry,
                                           const std::string &fallback, const std::string &doc)
  {
    std::vector<std::string> names{fallback};
    for (const auto &plugin : factories())
      if (plugin.first != fallback)
        names.push_back(plugin.first);

    const std::string chosen = parameters.choice(entry, names, doc);
    auto selected = factories().at(chosen)(parameters);
    for (const std::string &name : names)
      if (name != chosen)
        factories().at(name)(parameters.unused());
    return selected;
  }

  /// One of each plugin, in the order of their names.
  static std::vector<std::unique_ptr<Interface>> create_all(const Parameters &parameters)
  {
    std::vector<std::unique_ptr<Interface>> plugins;
    plugins.reserve(factories().size());
    for (const auto &plugin : factories())
      plugins.push_back(plugin.second(parameters));
    return plugins;
  }

private:
  using Factory = std::function<std::unique_ptr<Interface>(const Parameters &)>;

  static std::map<std::string, Factory> &factories()
  {
    static std::map<std::string, Factory> all;
    return all;
  }
};
} // namespace emi
