#include "support/programs.h"

#include <dlfcn.h>
#include <sys/auxv.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>

#include "aca/base/files.h"
#include "aca/base/path.h"

namespace aca::test {

std::string build_root() {
  std::string folder = *read_link_at(AT_FDCWD, "/proc/self/exe");
  while (folder != "/") {
    folder = std::string(parent_of(folder));
    if (stat_at(AT_FDCWD, join_path(folder, "tests/tracees/tracee"))) {
      return folder;
    }
  }
  throw Error("no folder above this executable holds tests/tracees/tracee");
}

std::string program(const std::string& name) {
  const std::string folder = name.starts_with("tracee") ? "tests/tracees" : "src/cli/" + name;
  return join_path(build_root(), join_path(folder, name));
}

std::string example(const std::string& name) {
  return join_path(build_root(), "examples/all/" + name + "/run");
}

std::optional<std::string> find_tool(const std::string& name) {
  const char* search_path = std::getenv("PATH");
  std::istringstream folders(search_path != nullptr ? search_path : "/usr/bin:/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (std::string path = join_path(folder, name); ::access(path.c_str(), X_OK) == 0) {
      return path;
    }
  }
  return std::nullopt;
}

std::string system_loader() {
  Dl_info loader{};
  ::dladdr(reinterpret_cast<void*>(::getauxval(AT_BASE)), &loader);
  return loader.dli_fname;
}

Words tracee(const Words& arguments) {
  return Words{program("tracee")} + arguments;
}

Words static_tracee(const Words& arguments) {
  return Words{program("tracee-static")} + arguments;
}

Words shell(const std::string& script) {
  return {"/bin/sh", "-c", script};
}

int scaled(int tries) {
  const char* slowdown = std::getenv("ACA_TEST_SLOWDOWN");
  return slowdown == nullptr ? tries : std::max(1, tries / std::max(1, std::stoi(slowdown)));
}

}  // namespace aca::test
