#include "simulation/plugins.h"

#include "base/input_file.h"

#include <emi/base/registry.h>

#include <cstring>
#include <dlfcn.h>
#include <link.h>

namespace emi
{
namespace
{
/// The loader would map such a file and then die on a bus error. Its table of sections comes last.
bool is_cut_short(const std::string &bytes)
{
  ElfW(Ehdr) header{};
  std::memcpy(&header, bytes.data(), std::min(sizeof(header), bytes.size()));
  return bytes.rfind(ELFMAG, 0) == 0 &&
         header.e_shoff + std::size_t{header.e_shnum} * header.e_shentsize > bytes.size();
}

/// Loading runs the library's code, which may crash in another version, so look first.
void inspect(const Parameters &root, const std::string &path)
{
  const auto refuse = [&](const std::string &reason)
  { root.refuse("Plugins", "names '" + path + "', which " + reason); };
  const std::string bytes = read_file(path, "plugin", std::size_t{1} << 32);
  if (is_cut_short(bytes))
    refuse("is cut short. Copy or build it again");

  const std::string_view own = internal::build_mark;
  const std::size_t label_size = own.find(':') + 2;
  const std::size_t at = bytes.find(own.substr(0, label_size));
  if (at == std::string::npos)
    refuse("is not a library that adds a plugin to an emi::Registry");
  if (const std::string mark =
          bytes.substr(at, std::min<std::size_t>(bytes.find('\0', at) - at, 100));
      mark != own)
    refuse(concatenate("was built for version ", mark.substr(label_size), ", but this is ",
                       own.substr(label_size), ". Build the plugin again"));
}
} // namespace

void load_plugins(const Parameters &root)
{
  for (const std::string &path :
       root.paths("Plugins", "Shared libraries to load, with commas between them."))
  {
    inspect(root, path);
    if (dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL) == nullptr)
      root.refuse("Plugins", concatenate("cannot be loaded: ", dlerror()));
  }
}
} // namespace emi
