#include "storage/output_directory.h"

#include "base/file.h"
#include "base/shared_file.h"
#include "storage/checkpoint_files.h"

#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <set>
#include <sys/file.h>
#include <unistd.h>

namespace emi
{
namespace
{
namespace fs = std::filesystem;

/// Says that the directory is ours, and carries the lock. The lock ends with the process.
constexpr const char *marker_name = ".emi-lock";

// The checkpoints go first, so that none is ever left beside the files of another run.
constexpr std::array own_files{CheckpointFiles::previous_name,
                               CheckpointFiles::newest_name,
                               "probes.csv",
                               "steps.csv",
                               "states.csv",
                               "study.csv",
                               "spread.csv",
                               "electrograms.csv",
                               "clamps.csv",
                               "concentrations.csv",
                               "cells.csv",
                               "cores.csv",
                               "drawn-junctions.csv",
                               "searches.csv",
                               "summary.json",
                               "report.html",
                               "parameters.prm",
                               "fields.pvd",
                               "fields.xdmf",
                               "maps.pvtu",
                               "detail/fields.pvd",
                               "detail/fields.xdmf",
                               "detail/maps.pvtu",
                               "matrix.mtx",
                               "rhs.mtx"};

/// Removes the files with names like `step-00000050.0001.vtu`.
void remove_pieces(const fs::path &folder, const std::string &stem,
                   const std::set<std::string> &extensions)
{
  std::error_code ignored;
  std::vector<fs::path> pieces;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, ignored))
    if (const std::string name = entry.path().stem().string();
        name.rfind(stem, 0) == 0 && name.size() >= stem.size() + 4 &&
        name.find_first_not_of("0123456789.", stem.size()) == std::string::npos &&
        extensions.count(entry.path().extension()) != 0)
      pieces.push_back(entry.path());
  for (const fs::path &piece : pieces)
    fs::remove(piece, ignored);
}
} // namespace

OutputDirectory::OutputDirectory(fs::path directory, const bool may_replace)
    : path(std::move(directory))
{
  std::error_code error;
  is_new_directory = fs::create_directories(path, error);
  if (error)
    throw InputError("Cannot create the output directory '", path.string(), "': ", error.message(),
                     ". Change 'Output/Directory'.");
  try
  {
    lock();
    if (!may_replace)
      check_contents();
  }
  catch (const Error &)
  {
    release();
    throw;
  }
}

void OutputDirectory::lock()
{
  std::error_code ignored;
  const bool was_marked = fs::exists(path / marker_name, ignored);
  marker = ::open((path / marker_name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (marker < 0 || ::access(path.c_str(), W_OK) != 0)
    throw InputError("Cannot write to the output directory '", path.string(),
                     "': ", std::strerror(errno), ". Change 'Output/Directory'.");
  // Some file systems have no locks; a run must not fail for that.
  if (::flock(marker, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError("Another run is using the output directory '", path.string(),
                     "'. Wait for it, or change 'Output/Directory'.");
  is_new_marker = !was_marked;
}

void OutputDirectory::check_contents() const
{
  if (CheckpointFiles(path).hold_unfinished_run())
    throw InputError("The directory '", path.string(),
                     "' has a checkpoint of an unfinished run. Continue it with "
                     "--resume, or discard it with --overwrite.");
  std::error_code ignored;
  for (const char *name : own_files)
    if (is_new_marker && fs::is_regular_file(path / name, ignored))
      throw InputError("The run would replace '", (path / name).string(),
                       "', which it cannot tell as its own. Change 'Output/Directory', or allow it "
                       "with --overwrite.");
}

void OutputDirectory::begin(const bool is_fresh)
{
  is_new_directory = is_new_marker = false;
  for (const char *folder : {"", "fields", "waves", "detail/fields", "detail/waves"})
    remove_unique_partials(path / folder);
  // They tell how a run has ended, which is open again.
  for (const char *name : {"summary.json", "report.html"})
    ::unlink((path / name).c_str());
  if (!is_fresh)
    return;
  for (const char *name : own_files)
  {
    ::unlink((path / name).c_str());
    ::unlink(((path / name).string() + partial_suffix).c_str());
  }
  for (const fs::path &folder : {path, path / "detail"})
  {
    remove_pieces(folder / "fields", "step-", {".vtu", ".pvtu", ".h5"});
    remove_pieces(folder / "fields", "grid-", {".h5"});
    remove_pieces(folder / "fields", "until-", {".xdmf"});
    remove_pieces(folder / "waves", "wave-", {".nodes", ".cells", ".facts", ".js"});
    remove_pieces(folder / "maps", "maps.", {".vtu", ".pvtu"});
  }
}

void OutputDirectory::release()
{
  if (is_new_marker)
    ::unlink((path / marker_name).c_str());
  if (is_new_directory)
    ::rmdir(path.c_str());
  if (marker >= 0)
    ::close(marker);
}

OutputDirectory::~OutputDirectory()
{
  release();
}
} // namespace emi
