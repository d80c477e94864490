#include "simulation/plugins.h"

#include "base/text.h"

#include <emi/base/registry.h>

#include <dlfcn.h>

namespace emi
{
void load_plugins(const Parameters &root)
{
  for (const std::string &path :
       root.paths("Plugins", "Shared libraries to load, with commas between them."))
  {
    // Loading runs the library's code, which may crash if it expects another version. So look
    // first.
    const std::string bytes = read_file(path, "plugin", std::size_t{1} << 32);
    const std::string_view own = internal::build_mark;
    const std::size_t label_size = own.find(':') + 2;
    const std::size_t at = bytes.find(own.substr(0, label_size));
    if (at == std::string::npos)
      root.refuse("Plugins", "names '" + path +
                                 "', which is not a library that includes <emi/base/registry.h>");
    if (const std::string mark =
            bytes.substr(at, std::min<std::size_t>(bytes.find('\0', at) - at, 100));
        mark != own)
      root.refuse("Plugins", concatenate("names '", path, "', which was built for version ",
                                         mark.substr(label_size), ", but this is ",
                                         own.substr(label_size), ". Build the plugin again"));
    if (dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL) == nullptr)
      root.refuse("Plugins", concatenate("cannot be loaded: ", dlerror()));
  }
}
} // namespace emi
