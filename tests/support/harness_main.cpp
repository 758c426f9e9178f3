// The entry point of each suite in tests/run. Arguments are Catch2's; root may put --as-user first
// to run the suite as an ordinary user.

#include <grp.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>

#include <fmt/core.h>

#include "aca/base/error.h"
#include "support/catch_runner.h"
#include "support/harness.h"

namespace aca::test {
namespace {

namespace fs = std::filesystem;

constexpr int kSuiteSkipped = 77;

int& skip_count() {
  static int count = 0;
  return count;
}

// Copies a part of the build tree, without meson's folders of object files.
void stage(const fs::path& from, const fs::path& to) {
  if (fs::is_regular_file(from)) {
    fs::create_directories(to.parent_path());
    fs::copy_file(from, to);
    fs::permissions(to, fs::perms::others_read, fs::perm_options::add);
    if (::access(from.c_str(), X_OK) == 0) {
      fs::permissions(to, fs::perms::others_exec, fs::perm_options::add);
    }
  } else if (fs::is_directory(from) && from.extension() != ".p") {
    for (const fs::path& entry : fs::directory_iterator(from)) {
      stage(entry, to / entry.filename());
    }
  }
}

[[noreturn]] void exec_as_user(const fs::path& suite, char** arguments) {
  if (::setgroups(0, nullptr) == 0 && ::setgid(kOrdinaryUser) == 0 &&
      ::setuid(kOrdinaryUser) == 0 && ::chdir("/") == 0) {
    arguments[0] = const_cast<char*>(suite.c_str());
    ::execv(suite.c_str(), arguments);
  }
  fmt::print(stderr, "cannot run the suite as an ordinary user: {}\n", describe_errno(errno));
  ::_exit(1);
}

// Works on a copy, since the build tree may lie where that user cannot reach it.
int run_as_user(char** arguments) {
  if (::geteuid() != 0) {
    fmt::print("skipped: only root can change user, and the plain pass is unprivileged already\n");
    return kSuiteSkipped;
  }
  const TemporaryFolder copy;
  const fs::path root = build_root();
  const fs::path suite = fs::read_symlink("/proc/self/exe").lexically_relative(root);
  for (const char* part :
       {"src/cli", "examples", "rules", "share", "tests/tracees", suite.c_str()}) {
    stage(root / part, copy.path() / fs::path(part));
  }
  const pid_t child = ::fork();
  if (child == 0) {
    exec_as_user(copy.path() / suite, arguments);
  }
  int status = 0;
  return ::waitpid(child, &status, 0) == child && status == 0 ? 0 : 1;
}

int run_suite(int count, char** arguments) {
  const bool root = ::geteuid() == 0;
  fmt::print("running as {}\n", root ? "root, without the [user] tests"
                                     : "an ordinary user, without the [root] tests");
  std::fflush(stdout);
  const int status = run_catch(count, arguments, root ? "~[user]" : "~[root]");
  fmt::print("{} skipped\n", skip_count());
  return status;
}

}  // namespace

void note_skip(std::string_view why) {
  ++skip_count();
  fmt::print("skipped: {}: {}\n", Catch::getResultCapture().getCurrentTestName(), why);
}

}  // namespace aca::test

int main(int argc, char** argv) try {
  const rlimit no_core_files{};
  ::setrlimit(RLIMIT_CORE, &no_core_files);
  ::umask(022);
  std::signal(SIGPIPE, SIG_IGN);
  if (argc > 1 && std::string_view(argv[1]) == "--as-user") {
    return aca::test::run_as_user(argv + 1);
  }
  return aca::test::run_suite(argc, argv);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
