#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/credentials.h"
#include "aca/base/files.h"
#include "aca/policy/label.h"
#include "aca/policy/operation.h"

namespace aca {

constexpr std::size_t kMaxLayers = 64;
using LayerSet = std::bitset<kMaxLayers>;

constexpr std::string_view kFirstDomain = "<kernel>";

// The last component of the path of what O_TMPFILE is to create.
constexpr std::string_view kUnnamedFile = "#tmpfile";

// A denial that the user has overruled.
struct Pardon {
  std::string permission;
  std::string path;
  std::string rule;

  auto operator<=>(const Pardon&) const = default;
};

// What the policy remembers about a task. Children start with a copy.
struct Standing {
  std::string_view domain(std::size_t layer) const {
    const auto found = domains.find(layer);
    return found == domains.end() ? kFirstDomain : found->second;
  }

  LayerSet disabled;
  // The layers whose execute handler it is running.
  LayerSet handles_for;
  // By layer, unless it is the first domain.
  std::map<std::size_t, std::string> domains;
  // For the call that it is about to make again.
  std::set<Pardon> pardons;
  // The same for all threads of a process.
  Label label;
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
  virtual pid_t tid() const { return pid(); }
  // As its own pid namespace numbers them.
  virtual pid_t own_pid() const { return pid(); }
  virtual pid_t own_ppid() const { return ppid(); }
  virtual mode_t umask() const { return 0; }
  // Null for a task outside the sandbox.
  virtual const Standing* standing_of(pid_t /*task*/) const { return nullptr; }
  // No process of the run has carried a mark.
  virtual bool is_run_clean() const { return true; }
};

struct FollowedLink {
  std::string path;
  // Its directory, for as long as the object that it has led to has an anchor.
  std::shared_ptr<const Fd> anchor;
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
  // The directory that holds it, or else the file itself, until it has been judged.
  std::shared_ptr<const Fd> anchor;
  bool is_anchor = false;
  // Directories that were searched for a symlink, "." or "..", and so need not lie above `path`.
  // Kept only for a policy with ACLs.
  std::vector<std::string> detours;
  // Every symlink that was followed, wherever in the path. Kept only for a policy with labels.
  std::vector<FollowedLink> followed;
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
  // The symbolic link by which it was named, if any and if a policy may ask.
  const Object* alias = nullptr;
  // A loader has begun to run it, so no other program can take its place.
  bool is_under_way = false;
  // It takes the place of another program, at the wish of these layers.
  LayerSet handles_for;
};

// The arguments of mount(2), beside the place.
struct MountDetails {
  std::string type;         // A file system, or what is done instead, such as "--bind".
  std::uint64_t flags = 0;  // Without the one that `type` stands for.
  const Object* source = nullptr;
  std::optional<std::string> options;
};

struct Address {
  enum class Family : std::uint8_t { Ipv4, Ipv6, UnixPath, UnixAbstract, UnixUnnamed, Other };

  Family family = Family::Other;
  std::array<std::uint8_t, 16> ip{};  // As passed, in network order; IPv4 fills the first four.
  std::uint16_t port = 0;
  // A Unix socket's name as given, without an abstract name's leading NUL; for Other, the family's.
  std::string name;
};

// What someone who only asks, as acapolicy does, wants taken as given. It is in CaitSith's words.
struct Supposition {
  std::string operation;
  std::vector<std::string> facts;  // Such as task.exe="/usr/bin/cat".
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
  int socket_type = 0;  // With an address: SOCK_STREAM and so on.
  int protocol = 0;     // Of a raw socket.
  // An open's or unmount's flags, a new device, an ioctl's or ptrace's request, a signal, or the
  // `target`'s id.
  std::uint64_t number = 0;
  // What a new symbolic link says, or the domain to take.
  std::string_view text;
  std::optional<uid_t> owner;  // For Chown, unless it stays.
  std::optional<gid_t> group;
  const MountDetails* mount = nullptr;  // Null for a Mount by any other means.
  bool has_older_call = false;          // Programs turn to that one after ENOSYS.
  const Standing* target = nullptr;     // The other process, if it is in the sandbox.
  bool is_doomed = false;               // The call is bound to fail, whatever the answer.
  const Supposition* supposition = nullptr;
  // For Accept on a Unix socket, whose peers seldom have a name: its own. `object` is its file.
  const Address* listener = nullptr;
  bool is_by_descriptor = false;  // For Chmod, Chown and Truncate, and a Mksock by bind(2).
  const Label* label = nullptr;   // What the task wishes to take, for Relabel and its Holds.
};

// Whether the task comes by the content of the request's object.
inline bool takes_in_data(const Request& request) {
  switch (request.operation) {
    case Operation::Read:
    case Operation::Execute:
    case Operation::Interpret:
    case Operation::UseLoader:
      return true;
    default:
      return request.operation == Operation::Hold && request.object->held_for_reading;
  }
}

}  // namespace aca
