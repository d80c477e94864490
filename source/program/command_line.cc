#include "program/command_line.h"

#include "base/text.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
struct Flag
{
  const char *name;
  std::size_t n_values = 0;
  const char *needs = ""; ///< Completes "--flag needs".
  bool may_repeat = true;
};

constexpr std::array<Flag, 16> flags{
    {{"--set", 1, "an entry and a value, as in --set 'Time/End=5'"},
     {"--sweep", 1, "an entry and values, as in --sweep 'Random seed=1;2;3'"},
     {"--find", 1, "an entry and two bounds, as in --find 'Gap junctions/Resistance=0.001;1'",
      false},
     {"--target", 1, "a measure, as in --target 'conduction_velocity.fitted_m_per_s=0.6'", false},
     {"--within", 1, "a share, as in --within 1%", false},
     {"--export-mesh", 1, "a file that ends in .vtu or .msh", false},
     {"--convert", 2, "two files, as in --convert mesh.msh mesh.xdmf", false},
     {"--check-accuracy"},
     {"--validate"},
     {"--single-cell"},
     {"--homogenise"},
     {"--resume"},
     {"--overwrite"},
     {"--list-parameters"},
     {"--help"},
     {"--version"}}};

const Flag &flag_named(const std::string &name)
{
  std::vector<std::string> known;
  for (const Flag &flag : flags)
    if (known.emplace_back(flag.name) == (name == "-h" ? "--help" : name))
      return flag;
  throw InputError("There is no option ", name, ".", suggest(name, known));
}
} // namespace

const char *CommandLine::usage()
{
  return R"(Usage: emi FILE.prm [OPTION]...
       mpirun -n RANKS emi FILE.prm [OPTION]...
       emi --convert FROM TO

Simulates cardiac tissue cell by cell.

  --set 'Time/End=5'  override one entry; may be repeated
  --validate          check the parameters and the mesh, and print sizes; solve nothing
  --export-mesh FILE  write the tissue as a tagged mesh, to a .vtu or .msh file; solve nothing
  --single-cell       run one isolated patch of membrane under the membrane stimuli
  --homogenise        find the conductivities and the membrane per volume for a bidomain model
  --resume            continue from the checkpoint in the output directory
  --overwrite         start again in spite of a checkpoint
  --list-parameters   print a parameter file with all entries; FILE.prm is optional
  --convert FROM TO   write a mesh as .xdmf, or an image as .nrrd, which ranks read in slices
  --help, --version

Studies of several runs. A measure is a path in summary.json, joined by dots.

  --sweep 'ENTRY=a;b;c'     one run for each value; repeated, for each combination
  --find 'ENTRY=low;high'   search for the value that meets the --target; with --sweep, for each
  --target 'MEASURE=value'  the measure alone stands for the edge at which it ceases to exist
  --within 1%               of the target (0.1% by default), or of the edge (1%)
  --check-accuracy          repeat the run with each approximation tightened

Exit status: 0 done, 2 bad input, 3 numerical failure, 4 stopped by a signal (with a checkpoint,
once steps have begun), 1 anything else.)";
}

CommandLine::CommandLine(const std::vector<std::string> &arguments)
{
  for (auto next = arguments.begin(); next != arguments.end();)
  {
    const std::string &word = *next++;
    if (word.rfind('-', 0) != 0)
    {
      if (!file.empty())
        throw InputError("Both '", file, "' and '", word,
                         "' look like parameter files. Give one, and put quotes around a --set "
                         "with spaces.");
      file = word;
      continue;
    }

    const std::size_t equals = word.find('=');
    const std::string name = word.substr(0, equals);
    const Flag &flag = flag_named(name);
    if (has(flag.name) && !flag.may_repeat)
      throw InputError(flag.name, " may be given only once.");
    std::vector<std::string> own;
    if (equals != std::string::npos)
      own.push_back(word.substr(equals + 1));
    if (own.size() > flag.n_values)
      throw InputError(flag.name, " takes no value.");
    while (own.size() < flag.n_values && next != arguments.end())
      own.push_back(*next++);
    if (own.size() < flag.n_values)
      throw InputError(flag.name, " needs ", flag.needs, ".");
    options[flag.name].insert(options[flag.name].end(), own.begin(), own.end());
  }
  check_combinations();
}

void CommandLine::check_combinations() const
{
  const std::vector<std::vector<const char *>> one_of_each{
      {"--resume", "--overwrite"},
      {"--resume", "--export-mesh", "--convert"},
      {"--single-cell", "--homogenise", "--validate", "--export-mesh", "--check-accuracy",
       "--convert"},
      {"--sweep", "--check-accuracy", "--validate", "--export-mesh", "--convert"},
      {"--find", "--check-accuracy", "--validate", "--export-mesh", "--convert"}};
  for (const std::vector<const char *> &group : one_of_each)
    for (auto a = group.begin(); a != group.end(); ++a)
      for (auto b = a + 1; b != group.end(); ++b)
        if (has(*a) && has(*b))
          throw InputError(*a, " and ", *b, " exclude each other.");
  for (const char *flag : {"--single-cell", "--homogenise"})
    if (has("--resume") && has(flag) && !has("--sweep") && !has("--find"))
      throw InputError("--resume and ", flag, " exclude each other.");
  if (has("--convert") && (!file.empty() || has("--set")))
    throw InputError("--convert takes no parameter file and no --set.");
  for (const auto &[flag, other] :
       {std::pair("--find", "--target"), {"--target", "--find"}, {"--within", "--find"}})
    if (has(flag) && !has(other))
      throw InputError(flag, " needs ", other, " too, with ", flag_named(other).needs, ".");
}

std::vector<std::string> CommandLine::values(const std::string &flag) const
{
  return has(flag) ? options.at(flag) : std::vector<std::string>();
}
} // namespace emi
