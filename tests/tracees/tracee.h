#pragma once

#include <optional>
#include <span>
#include <string_view>

// One executable holds every tracee, and its first argument chooses among them. To add one, write
// a function and name it in a constant:  const Tracee kCat("cat", cat);
namespace aca::tracee {

// What follows the tracee's name. A null pointer comes after the last, as exec wants.
using Arguments = std::span<char*>;

class Tracee {
 public:
  using Main = int (*)(Arguments);

  Tracee(const char* name, Main main) noexcept;
};

// Runs the tracee that the first word names.
int run(Arguments words);

// Ends the process with status 99: the tracee could not set up what it is meant to try.
[[noreturn]] void die(const char* what);

template <typename T>
T must(T result, const char* what) {
  if (result < 0) {
    die(what);
  }
  return result;
}

// Decimal, 0x hexadecimal or 0 octal.
long number(const char* text);

// Prints a line: "OK", or the name of errno if `result` is -1.
void report(long result);

// From a name or a number; nothing if this CPU has no such call.
std::optional<long> call_number(std::string_view name);

// For a rival, after each move. On a single CPU it would otherwise spin through whole time slices.
void give_way();

[[noreturn]] void exec(Arguments command);

// As a shell gives it: the exit status, or 128 and the signal.
int wait_for(int child);

}  // namespace aca::tracee
