#pragma once

#include <concepts>
#include <optional>
#include <string>

#include "support/process.h"

// Where the programs under test are, and command lines for the tracees.
namespace aca::test {

// The build tree, or a copy with its layout: the nearest folder above this executable that holds
// tests/tracees/tracee.
std::string build_root();

// One of the project's commands, or "tracee", "tracee-static" or "tracee-static-pie".
std::string program(const std::string& name);

// The script that runs one of the examples.
std::string example(const std::string& name);

// A program of the host, from PATH.
std::optional<std::string> find_tool(const std::string& name);

// The ELF loader that started this suite.
std::string system_loader();

Words tracee(const Words& arguments);
Words static_tracee(const Words& arguments);
Words shell(const std::string& script);

inline std::string word(std::string text) {
  return text;
}

std::string word(std::integral auto number) {
  return std::to_string(number);
}

// The words for one raw system call: tracee(call("unlinkat", AT_FDCWD, "file", 0)). Join several
// with +. tracees/raw_call.cpp lists the forms that an argument can take.
Words call(const std::string& name, const auto&... arguments) {
  return {"call", name, word(arguments)...};
}

// `tries`, divided by $ACA_TEST_SLOWDOWN on a slow machine.
int scaled(int tries);

}  // namespace aca::test
