#include "membrane/variable_names.h"

#include "base/text.h"

namespace emi
{
std::string short_name(const std::string &name)
{
  return name.substr(name.find('.') + 1);
}

std::vector<unsigned> variables_called(const std::string &wanted,
                                       const std::vector<std::string> &names)
{
  std::vector<unsigned> found;
  for (const bool is_short : {false, true})
    for (const bool ignores_case : {false, true})
    {
      for (unsigned k = 0; k < names.size(); ++k)
        if (const std::string name = is_short ? short_name(names[k]) : names[k];
            ignores_case ? fold(name) == fold(wanted) : name == wanted)
          found.push_back(k);
      if (!found.empty())
        return found;
    }
  return found;
}
} // namespace emi
