#include "program/mpi_environment.h"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <unistd.h>

namespace emi
{
namespace
{
/// One of these is set when mpirun or srun has started the program.
constexpr std::array launcher_variables{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD"};

#ifdef OMPI_MAJOR_VERSION
constexpr bool mpi_needs_a_directory = OMPI_MAJOR_VERSION >= 5;
#else
constexpr bool mpi_needs_a_directory = false;
#endif

std::map<std::string, std::string> all_variables()
{
  std::map<std::string, std::string> variables;
  for (char **entry = environ; entry != nullptr && *entry != nullptr; ++entry)
    if (const std::string text = *entry; text.find('=') != std::string::npos)
      variables.emplace(text.substr(0, text.find('=')), text.substr(text.find('=') + 1));
  return variables;
}
} // namespace

MpiEnvironment::MpiEnvironment()
{
  // We use no shared file pointers, but Open MPI needs one of their components. The others make
  // side files for each rank at every write. This one keeps to local memory, and stands down on
  // several nodes. A kill leaves its lock behind, but no later write has the same name.
  setenv("OMPI_MCA_sharedfp", "sm", 0);
  if (std::any_of(launcher_variables.begin(), launcher_variables.end(),
                  [](const char *name) { return std::getenv(name) != nullptr; }))
    return;
  original = all_variables();
  // Run alone, Open MPI would otherwise start a daemon that only dynamic processes need.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  // One process needs no file for shared memory either.
  setenv("OMPI_MCA_btl", "self", 0);
  std::string name =
      (original->count("TMPDIR") != 0 ? original->at("TMPDIR") : "/tmp") + "/emi-XXXXXX";
  if (!mpi_needs_a_directory || mkdtemp(name.data()) == nullptr)
    return;
  scratch = name;
  setenv("TMPDIR", scratch.c_str(), 1);
}

MpiEnvironment::~MpiEnvironment()
{
  if (std::error_code ignored; !scratch.empty())
    std::filesystem::remove_all(scratch, ignored);
}

void MpiEnvironment::restore() const
{
  if (!original)
    return;
  for (const auto &[name, value] : all_variables())
    if (original->count(name) == 0)
      unsetenv(name.c_str());
  for (const auto &[name, value] : *original)
    setenv(name.c_str(), value.c_str(), 1);
}
} // namespace emi
