// sudden-death WORK ROUNDS
//
// Starts a child that does WORK without end and kills it at a random moment, ROUNDS times. Then
// prints whether it can open the files "free" and "secret".

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <map>
#include <random>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

using Work = void (*)();

void open_files() {
  ::close(::open("free", O_RDONLY));
  ::close(::open("secret", O_RDONLY));
}

void change_names() {
  ::mkdir("one", 0755);
  ::rename("one", "other");
  ::rmdir("other");
}

// With no name to go by, the other threads have to be held.
void change_descriptor() {
  const int file = ::open(".", O_TMPFILE | O_WRONLY, 0600);
  ::fchmod(file, 0644);
  ::close(file);
}

// Blocks in a pinned call, on a name that another thread wants to change.
void block_on_fifo() {
  ::mkfifo("fifo", 0600);
  ::rename("fifo", "fifo");
  ::close(::open("fifo", O_RDONLY));
}

void exec_self() {
  ::execl("/proc/self/exe", "tracee", "pause-quietly", nullptr);
}

void start_tasks() {
  std::thread(open_files).join();
  const pid_t child = ::fork();
  if (child == 0) {
    ::execl("/proc/self/exe", "tracee", "exit", "0", nullptr);
    ::_exit(1);
  }
  ::waitpid(child, nullptr, 0);
}

void stop_and_go_on() {
  open_files();
  std::raise(SIGSTOP);
}

[[noreturn]] void work_for_ever(Work work) {
  for (;;) {
    work();
  }
}

int sudden_death(Arguments arguments) {
  const std::map<std::string_view, Work> works{
      {"open", open_files},     {"names", change_names}, {"hold", change_descriptor},
      {"fifo", block_on_fifo},  {"exec", exec_self},     {"spawn", start_tasks},
      {"stop", stop_and_go_on},
  };
  const Work work = works.at(arguments[0]);
  std::minstd_rand random(1);
  for (long round = number(arguments[1]); round > 0; --round) {
    const pid_t child = must(::fork(), "fork");
    if (child == 0) {
      std::thread(work_for_ever, work).detach();
      std::thread(work_for_ever, work).detach();
      work_for_ever(open_files);
    }
    ::usleep(static_cast<useconds_t>(random() % 3000));
    ::kill(child, SIGCONT);
    ::usleep(static_cast<useconds_t>(random() % 100));
    ::kill(child, SIGKILL);
    if (wait_for(child) != 128 + SIGKILL) {
      die("the child ended by itself");
    }
  }
  report(::open("free", O_RDONLY));
  report(::open("secret", O_RDONLY));
  return 0;
}

int pause_quietly(Arguments /*arguments*/) {
  return static_cast<int>(::sleep(300));
}

const Tracee kSuddenDeath("sudden-death", sudden_death);
const Tracee kPauseQuietly("pause-quietly", pause_quietly);

}  // namespace
}  // namespace aca::tracee
