#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "aca/base/credentials.h"
#include "aca/base/files.h"
#include "aca/policy/operation.h"

namespace aca {

constexpr std::size_t kMaxLayers = 64;
using LayerSet = std::bitset<kMaxLayers>;

// What the policy remembers about a task. Children start with a copy.
struct Standing {
  LayerSet disabled;
};

// The task that asks. Facts are fetched when a rule first wants them.
class Subject {
 public:
  virtual ~Subject() = default;

  virtual pid_t pid() const = 0;
  virtual pid_t ppid() const = 0;
  virtual const Credentials& credentials() const = 0;
  virtual const std::string& executable() const = 0;
  virtual const Standing& standing() const = 0;
};

// A file that a call names.
struct Object {
  // Absolute and canonical, whatever the task's root; for a deleted file, its last path. The
  // caller's own /proc entry is spelt with its pid.
  std::string path;
  // Absent when there is no such file yet.
  std::optional<FileInfo> info;
  // The canonical name of each symlink that was followed as the last component, in order.
  std::vector<std::string> links;
  // A pipe, socket or memfd; `path` is then the kernel's label, such as "pipe:[7]".
  bool nameless = false;
  // Reached by reopening one of the task's own descriptors, which allows this much already.
  bool held_for_reading = false;
  bool held_for_writing = false;
};

enum class ProgramKind : std::uint8_t {
  Dynamic,
  Static,
  Script,        // Also any other format that the kernel hands to an interpreter.
  SystemLoader,  // What it goes on to load raises an Execute of its own.
};

// An exec's strings, read from the task when first wanted.
class Invocation {
 public:
  virtual ~Invocation() = default;

  virtual const std::vector<std::string>& arguments() const = 0;
  virtual const std::vector<std::string>& environment() const = 0;
};

struct Program {
  ProgramKind kind = ProgramKind::Dynamic;
  bool privileged = false;  // Setuid, setgid or with file capabilities.
  const Invocation* invocation = nullptr;
};

struct Address {
  enum class Family : std::uint8_t { Ipv4, Ipv6, UnixPath, UnixAbstract, UnixUnnamed, Other };

  Family family = Family::Other;
  std::array<std::uint8_t, 16> ip{};  // As passed, in network order; IPv4 fills the first four.
  std::uint16_t port = 0;
  // A Unix socket's name as given, without an abstract name's leading NUL; for Other, the family's.
  std::string name;
};

// One question to the policy. Which members count depends on the operation; the pointers are valid
// for as long as the request is.
struct Request {
  Operation operation = Operation::Read;
  const Subject* subject = nullptr;
  const Object* object = nullptr;  // With a UnixPath address, the socket's file.
  const Object* destination = nullptr;
  mode_t mode = 0;  // The permission bits asked for, by Chmod and whatever creates a file.
  Program program;  // For Execute and Interpret.
  const Address* address = nullptr;
};

}  // namespace aca
