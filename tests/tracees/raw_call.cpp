// call NAME [ARGUMENT...] [call NAME [ARGUMENT...]]...
//
// Makes system calls with no library in between, and prints a line for each: OK, the name of the
// error, or NOCALL if this CPU has no such call. NAME may be a number. An argument is one of:
//   12, -100, 0x1f   a number
//   @N               the result of an earlier call, counted from 0
//   path:NAME        an O_PATH descriptor
//   buffer:SIZE      a pointer to zeros
//   words:A,B,...    a pointer to 64-bit words, each of them an argument
//   hex:00ff         a pointer to those bytes
//   unix:NAME        a pointer to a sockaddr_un
//   text:TEXT        a pointer to that string, which is also what anything else gives

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdio>
#include <list>
#include <string>
#include <vector>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

struct NamedCall {
  std::string_view name;
  long number;
};

constexpr NamedCall kCalls[] = {
// NOLINT(*-avoid-c-arrays): the length differs by CPU.
#include "call_names.inc"
    // Newer than some headers, and numbered alike on every CPU.
    {"fchmodat2", 452},      {"statmount", 457},    {"listmount", 458},    {"mseal", 462},
    {"setxattrat", 463},     {"getxattrat", 464},   {"listxattrat", 465},  {"removexattrat", 466},
    {"open_tree_attr", 467}, {"file_getattr", 468}, {"file_setattr", 469},
};

bool is_number(std::string_view text) {
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  return !text.empty() && std::isdigit(text[0]) != 0;
}

class Caller {
 public:
  void call(Arguments words) {
    std::array<long, 6> values{};
    for (std::size_t index = 1; index < words.size(); ++index) {
      values.at(index - 1) = value_of(words[index]);
    }
    if (const auto call = call_number(words[0])) {
      const auto [a, b, c, d, e, f] = values;
      report(results_.emplace_back(::syscall(*call, a, b, c, d, e, f)));
    } else {
      results_.push_back(-1);
      std::puts("NOCALL");
    }
  }

 private:
  long value_of(const std::string& word) {
    const std::string rest = word.substr(word.find(':') + 1);
    if (is_number(word)) {
      return number(word.c_str());
    }
    if (word.starts_with('@')) {
      return results_.at(std::stoul(word.substr(1)));
    }
    if (word.starts_with("path:")) {
      return must(::open(rest.c_str(), O_PATH), word.c_str());
    }
    return reinterpret_cast<long>(memory_.emplace_back(bytes_of(word, rest)).c_str());
  }

  std::string bytes_of(const std::string& word, const std::string& rest) {
    std::string bytes;
    if (word.starts_with("buffer:")) {
      bytes.resize(std::stoul(rest));
    } else if (word.starts_with("words:")) {
      for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
        end = rest.find(',', start);
        const long value = value_of(rest.substr(start, end - start));
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
      }
    } else if (word.starts_with("hex:")) {
      for (std::size_t start = 0; start < rest.size(); start += 2) {
        bytes += static_cast<char>(std::stoi(rest.substr(start, 2), nullptr, 16));
      }
    } else if (word.starts_with("unix:")) {
      sockaddr_un address{.sun_family = AF_UNIX};
      rest.copy(address.sun_path, sizeof address.sun_path);
      bytes.assign(reinterpret_cast<const char*>(&address), sizeof address);
    } else {
      bytes = word.starts_with("text:") ? rest : word;
    }
    return bytes;
  }

  std::vector<long> results_;
  std::list<std::string> memory_;
};

int raw_calls(Arguments arguments) {
  Caller caller;
  for (auto start = arguments.begin();; ++start) {
    const auto end =
        std::find_if(start, arguments.end(), [](std::string_view word) { return word == "call"; });
    caller.call({start, end});
    if (end == arguments.end()) {
      return 0;
    }
    start = end;
  }
}

const Tracee kCall("call", raw_calls);

}  // namespace

std::optional<long> call_number(std::string_view name) {
  if (is_number(name)) {
    return number(std::string(name).c_str());
  }
  for (const NamedCall& call : kCalls) {
    if (call.name == name) {
      return call.number;
    }
  }
  return std::nullopt;
}

}  // namespace aca::tracee
