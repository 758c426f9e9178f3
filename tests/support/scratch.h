#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <vector>

#include "support/events.h"
#include "support/process.h"

namespace aca::test {

// A new folder under $TMPDIR, removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// Where one test works. Commands start in path(), which policies know as `cwd`. Their home, their
// TMPDIR, the XDG folders, the log and the policy files lie beside it.
class Scratch {
 public:
  Scratch();

  // Names are relative to the working folder, or absolute. Missing parents are created.
  std::string path(const std::string& name = {}) const;
  std::string write(const std::string& name, std::string_view text, mode_t mode = 0644) const;
  std::string copy(const std::string& source, const std::string& name, mode_t mode = 0755) const;
  std::string make_directory(const std::string& name) const;
  std::string symlink(const std::string& target, const std::string& name) const;
  std::string read(const std::string& name) const;
  // A dangling link exists too.
  bool exists(const std::string& name) const;

  std::string home() const { return beside("home"); }
  std::string log() const { return beside("audit.db"); }

  // `launch` adds to the scratch's environment, which has the project's commands on its PATH.
  Process start(const Words& command, Launch launch = {}) const;
  Finished run(const Words& command, const Launch& launch = {}) const;

  // Saves `text` as a new file, policy-N.aca.
  std::string policy_file(std::string_view text) const;
  // The words of: acarun -p POLICY -o log() OPTIONS -- COMMAND
  Words confined(std::string_view policy, const Words& command, const Words& options = {}) const;
  Finished acarun(std::string_view policy, const Words& command, const Words& options = {}) const;

  // The rows of the log's `events` view that meet an SQL condition, oldest first.
  std::vector<Row> events(const std::string& condition = "1") const;

 private:
  std::string beside(const std::string& name) const;
  std::string new_path(const std::string& name) const;

  TemporaryFolder root_;
  mutable int policies_ = 0;
};

// One line of a policy. A spec that starts with neither / nor * is taken from `cwd`.
std::string file_rule(const std::string& spec, const std::string& permissions);

// A policy that allows everything but what `permissions` leaves out for `spec`.
std::string all_but(const std::string& spec, const std::string& permissions = "!all");

}  // namespace aca::test
