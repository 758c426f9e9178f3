#include "support/scratch.h"

#include <cstdlib>
#include <filesystem>

#include <fmt/core.h>

#include "aca/base/files.h"
#include "aca/base/path.h"
#include "support/chosen_lane.h"
#include "support/programs.h"

namespace aca::test {
namespace {

// Goes by descriptors and restores permissions: tests leave locked and very deep folders behind.
void remove_tree(int parent, const std::string& name) {
  if (::unlinkat(parent, name.c_str(), 0) == 0 || errno != EISDIR) {
    return;
  }
  ::fchmodat(parent, name.c_str(), 0700, 0);
  if (const auto folder = open_at(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW)) {
    if (const auto entries = list_directory(folder->get(), ".")) {
      for (const std::string& entry : *entries) {
        remove_tree(folder->get(), entry);
      }
    }
  }
  ::unlinkat(parent, name.c_str(), AT_REMOVEDIR);
}

std::string search_path() {
  std::string folders;
  for (const char* name : {"acarun", "acalog", "acapolicy", "actl", "tracee"}) {
    folders += fmt::format("{}:", parent_of(program(name)));
  }
  const char* inherited = std::getenv("PATH");
  return folders + (inherited != nullptr ? inherited : "/usr/bin:/bin");
}

}  // namespace

TemporaryFolder::TemporaryFolder()
    : path_(std::filesystem::canonical(std::filesystem::temp_directory_path()) / "aca-XXXXXX") {
  if (::mkdtemp(path_.data()) == nullptr || ::chmod(path_.c_str(), 0755) != 0) {
    throw_errno(path_);
  }
}

TemporaryFolder::~TemporaryFolder() {
  remove_tree(AT_FDCWD, path_);
}

Scratch::Scratch() {
  for (const char* name : {"work", "home", "tmp", "run"}) {
    make_directory(beside(name));
  }
  std::filesystem::permissions(beside("run"), std::filesystem::perms::owner_all);
}

std::string Scratch::beside(const std::string& name) const {
  return join_path(root_.path(), name);
}

std::string Scratch::path(const std::string& name) const {
  if (name.starts_with('/')) {
    return name;
  }
  return name.empty() ? beside("work") : join_path(beside("work"), name);
}

std::string Scratch::new_path(const std::string& name) const {
  std::string full = path(name);
  std::filesystem::create_directories(parent_of(full));
  return full;
}

std::string Scratch::write(const std::string& name, std::string_view text, mode_t mode) const {
  std::string full = new_path(name);
  const auto file = open_at(AT_FDCWD, full, O_WRONLY | O_CREAT | O_TRUNC, 0600);
  if (!file || !write_all(file->get(), text) || ::fchmod(file->get(), mode) != 0) {
    throw_errno(full);
  }
  return full;
}

std::string Scratch::copy(const std::string& source, const std::string& name, mode_t mode) const {
  return write(name, read(source), mode);
}

std::string Scratch::make_directory(const std::string& name) const {
  std::filesystem::create_directories(path(name));
  return path(name);
}

std::string Scratch::symlink(const std::string& target, const std::string& name) const {
  std::filesystem::create_symlink(target, new_path(name));
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  const auto text = read_file(path(name));
  if (!text) {
    throw_errno(path(name), text.error().code);
  }
  return *text;
}

bool Scratch::exists(const std::string& name) const {
  return static_cast<bool>(stat_at(AT_FDCWD, path(name), AT_SYMLINK_NOFOLLOW));
}

Process Scratch::start(const Words& command, Launch launch) const {
  launch.directory = path(launch.directory);
  launch.environment = Words{"PATH=" + search_path(),
                             "HOME=" + home(),
                             "TMPDIR=" + beside("tmp"),
                             "XDG_CONFIG_HOME=" + home() + "/.config",
                             "XDG_STATE_HOME=" + home() + "/.local/state",
                             "XDG_RUNTIME_DIR=" + beside("run"),
                             "SHELL=/bin/sh",
                             "TERM=dumb",
                             "LC_ALL=C",
                             "TZ=UTC"} +
                       launch.environment;
  return {command, launch};
}

Finished Scratch::run(const Words& command, const Launch& launch) const {
  return start(command, launch).wait();
}

std::string Scratch::policy_file(std::string_view text) const {
  return write(beside(fmt::format("policy-{}.aca", ++policies_)), text);
}

Words Scratch::confined(std::string_view policy, const Words& command, const Words& options) const {
  return Words{program("acarun"), "-p", policy_file(policy), "-o", log()} + options +
         (chosen_lane() == "ptrace" ? Words{"--no-accel", "--"} : Words{"--"}) + command;
}

Finished Scratch::acarun(std::string_view policy, const Words& command,
                         const Words& options) const {
  return run(confined(policy, command, options));
}

std::vector<Row> Scratch::events(const std::string& condition) const {
  return query(log(),
               fmt::format("SELECT * FROM events WHERE {} ORDER BY session, seq", condition));
}

std::string file_rule(const std::string& spec, const std::string& permissions) {
  const bool complete = spec == "unmatched" || spec.starts_with('/') || spec.starts_with('*');
  return fmt::format("aca('file', {}{}', '{}');\n", complete ? "'" : "cwd + '/", spec, permissions);
}

std::string all_but(const std::string& spec, const std::string& permissions) {
  return file_rule(spec, permissions) + file_rule("unmatched", "all");
}

}  // namespace aca::test
