#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <map>
#include <thread>

#include "tracees/race.h"
#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// Whoever starts the race opens no/file as this, since the policy would not let us.
constexpr int kInherited = 9;

int handle_of(const char* path) {
  return must(::open(path, O_PATH), path);
}

void exchange(const char* one, const char* other) {
  must(::renameat2(AT_FDCWD, one, AT_FDCWD, other, RENAME_EXCHANGE), "exchange");
}

void move(const char* from, const char* to) {
  must(::rename(from, to), "rename");
}

// One store changes both letters.
void respell(std::string& path) {
  auto* start = reinterpret_cast<volatile std::uint16_t*>(path.data());
  *start = *start ^ (('o' ^ 'n') | ('k' ^ 'o') << 8);
}

void rewrite_path(Swap& swap) {
  swap.path = "ok/file";
  swap.rival = [&swap] { respell(swap.path); };
}

void replace_link(Swap& swap, const char* allowed, const char* forbidden) {
  must(::symlink(allowed, "link"), "symlink");
  swap.rival = [=] {
    for (const char* target : {forbidden, allowed}) {
      must(::symlink(target, "spare"), "symlink");
      move("spare", "link");
    }
  };
}

void replace_last_link(Swap& swap) {
  swap.path = "link";
  replace_link(swap, "ok/file", "no/file");
}

void replace_parent_link(Swap& swap) {
  swap.path = "link/file";
  replace_link(swap, "ok", "no");
}

// What was judged is no link at all.
void exchange_file(Swap& swap) {
  swap.path = "ok/file";
  must(::symlink("../no/file", "ok/spare"), "symlink");
  swap.rival = [] { exchange("ok/file", "ok/spare"); };
}

void exchange_parent(Swap& swap) {
  swap.path = "ok/file";
  must(::symlink("no", "spare"), "symlink");
  swap.rival = [] { exchange("ok", "spare"); };
}

void rename_parent(Swap& swap) {
  swap.path = "ok/file";
  must(::symlink("no", "spare"), "symlink");
  swap.rival = [] {
    move("ok", "aside");
    move("spare", "ok");
    move("ok", "spare");
    move("aside", "ok");
  };
}

// No name in the path changes, but its ".." does.
void move_start(Swap& swap) {
  must(::mkdir("ok/start", 0755), "mkdir");
  swap.directory = handle_of("ok/start");
  swap.path = "../file";
  swap.rival = [] {
    move("ok/start", "no/start");
    move("no/start", "ok/start");
  };
}

int alternate(Swap& swap, int allowed, int forbidden) {
  const int changing = must(::dup(allowed), "dup");
  swap.rival = [=] {
    ::dup2(forbidden, changing);
    give_way();
    ::dup2(allowed, changing);
  };
  return changing;
}

void swap_directory(Swap& swap) {
  swap.directory = alternate(swap, handle_of("ok"), handle_of("no"));
  swap.path = "file";
}

void swap_descriptor(Swap& swap) {
  swap.directory = alternate(swap, must(::open("ok/file", O_RDWR), "open"), kInherited);
}

void swap_handle(Swap& swap) {
  swap.directory = alternate(swap, handle_of("ok/file"), handle_of("no/file"));
}

void swap_proc_link(Swap& swap) {
  const int changing = alternate(swap, handle_of("ok/file"), handle_of("no/file"));
  swap.path = "/proc/self/fd/" + std::to_string(changing);
}

void swap_cwd(Swap& swap) {
  swap.path = "file";
  swap.rival = [allowed = handle_of("ok"), forbidden = handle_of("no")] {
    must(::fchdir(forbidden), "fchdir");
    give_way();
    must(::fchdir(allowed), "fchdir");
  };
}

// Two files of different kinds take turns under one name.
void exchange_program(Swap& swap) {
  swap.path = "ok/file";
  swap.rival = [] { exchange("ok/file", "no/file"); };
}

// A file cannot be run while it is open for writing, so each text comes just before the close.
void rewrite_script(Swap& swap, const std::string& bait, const std::string& allowed,
                    const std::string& forbidden) {
  swap.path = "is-forbidden";  // The interpreter takes this for the tracee's name.
  swap.rival = [=] {
    for (const std::string& text : {forbidden, allowed}) {
      if (const int file = ::open("is-forbidden", O_WRONLY | O_CREAT, 0755); file >= 0) {
        must(::pwrite(file, bait.data(), bait.size(), 0), "pwrite");
        ::usleep(100);
        must(::pwrite(file, text.data(), text.size(), 0), "pwrite");
        ::close(file);
      }
      ::usleep(200);
    }
  };
}

void rewrite_interpreter(Swap& swap) {
  rewrite_script(swap, "#!ok/file\n", "#!ok/file\n", "#!no/file\n");
}

// What was judged is no program at all. "loader" is a link to the system's.
void rewrite_format(Swap& swap) {
  rewrite_script(swap, "junk", "#!loader ok/file\n", "#!loader no/file\n");
}

// The path leads through a thread that is only just being made.
void swap_in_newborn(Swap& swap) {
  const int allowed = must(::memfd_create("nameless", 0), "memfd_create");
  const int changing = must(::dup(allowed), "dup");
  swap.path.resize(64);
  swap.rival = [=, &swap, forbidden = handle_of("no/file"), newest = 0]() mutable {
    std::snprintf(swap.path.data(), swap.path.size(), "/proc/%d/fd/%d", newest + 1, changing);
    std::thread([&] {
      newest = ::gettid();
      for (int turn = 0; turn < 100; ++turn) {
        ::dup2(forbidden, changing);
        give_way();
        ::dup2(allowed, changing);
      }
    }).join();
  };
}

// Rewrites the path, and tries each way to get at its copy in the arena. One success ends the race.
void change_arena(Swap& swap) {
  must(::mkdir("first", 0755), "mkdir");  // A pinned call brings the arena about.
  swap.path = "ok/file";
  swap.rival = [&swap] {
    constexpr int kWritable = PROT_READ | PROT_WRITE;
    constexpr int kFresh = MAP_PRIVATE | MAP_ANONYMOUS;
    constexpr std::size_t kSize = 0x10000;
    auto* arena = reinterpret_cast<char*>(0x100000);
    void* spare = ::mmap(nullptr, kSize, kWritable, kFresh, -1, 0);
    if (::mprotect(arena, kSize, kWritable) == 0 ||
        ::mmap(arena, kSize, kWritable, kFresh | MAP_FIXED, -1, 0) == arena ||
        ::mremap(spare, kSize, kSize, MREMAP_MAYMOVE | MREMAP_FIXED, arena) == arena ||
        ::madvise(arena, kSize, MADV_DONTNEED) == 0 || ::munmap(arena, kSize) == 0) {
      errno = EFAULT;
      die("the arena has been changed");
    }
    ::munmap(spare, kSize);
    respell(swap.path);
  };
}

}  // namespace

void prepare_swap(std::string_view name, Swap& swap) {
  const std::map<std::string_view, void (*)(Swap&)> swaps{
      {"path", rewrite_path},
      {"link", replace_last_link},
      {"parent-link", replace_parent_link},
      {"file-exchange", exchange_file},
      {"parent-exchange", exchange_parent},
      {"parent-rename", rename_parent},
      {"dot-dot", move_start},
      {"directory", swap_directory},
      {"descriptor", swap_descriptor},
      {"handle", swap_handle},
      {"proc-link", swap_proc_link},
      {"cwd", swap_cwd},
      {"program", exchange_program},
      {"interpreter", rewrite_interpreter},
      {"format", rewrite_format},
      {"newborn", swap_in_newborn},
      {"arena", change_arena},
  };
  swaps.at(name)(swap);
}

}  // namespace aca::tracee
