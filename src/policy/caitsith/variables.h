#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "policy/caitsith/checks.h"

namespace aca::caitsith {

// clang-format off
enum class Field : std::uint8_t {
  // Strings.
  Name, LinkText, FsType, MountData, EnvName, EnvValue, SocketName, Domain, TaskExe, TaskDomain,
  // Numbers.
  Perm, DevMajor, DevMinor, Uid, Gid, Command, Flags, Port, Protocol, Signal, Argc, Envc,
  TaskPid, TaskPpid, TaskUid, TaskGid, TaskEuid, TaskEgid, TaskSuid, TaskSgid, TaskFsuid, TaskFsgid,
  FileUid, FileGid, FilePerm, FileDevMajor, FileDevMinor, FileInode, FileMajor, FileMinor, FileMagic,
  // Each a kind of its own.
  FileType, TaskType, Ip, Argv, Envp,
};
// clang-format on

enum class Kind : std::uint8_t { String, Number, FileType, TaskType, Ip, Argv, Envp };

// Which of a check's files a variable is about.
enum class Slot : std::uint8_t { First, Second };

struct Variable {
  Kind kind() const;
  bool is_attribute() const { return field >= Field::FileUid && field <= Field::FileType; }
  bool is_permission() const { return field == Field::Perm || field == Field::FilePerm; }
  bool operator==(const Variable&) const = default;

  Field field = Field::Name;
  Slot slot = Slot::First;
  bool of_parent = false;
};

struct NamedVariable {
  std::string name;
  Variable variable;
};

// In the order of a record. `argv` and `envp` are listed without a subscript.
const std::vector<NamedVariable>& variables_of(const Check& check);

// Null if the check offers none of that name.
const Variable* find_variable(const Check& check, std::string_view name);
// Throws an Error instead.
const Variable& parse_variable(const Check& check, std::string_view name);

}  // namespace aca::caitsith
