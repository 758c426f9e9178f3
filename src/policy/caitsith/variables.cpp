#include "policy/caitsith/variables.h"

#include <algorithm>
#include <array>
#include <mutex>

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::caitsith {
namespace {

struct NamedField {
  std::string_view name;
  Field field;
};

constexpr auto kOwnFields = std::to_array<NamedField>({
    {"target", Field::LinkText},    {"fstype", Field::FsType},  {"data", Field::MountData},
    {"name", Field::EnvName},       {"value", Field::EnvValue}, {"addr", Field::SocketName},
    {"domain", Field::Domain},      {"perm", Field::Perm},      {"dev_major", Field::DevMajor},
    {"dev_minor", Field::DevMinor}, {"uid", Field::Uid},        {"gid", Field::Gid},
    {"cmd", Field::Command},        {"flags", Field::Flags},    {"port", Field::Port},
    {"proto", Field::Protocol},     {"sig", Field::Signal},     {"argc", Field::Argc},
    {"envc", Field::Envc},          {"ip", Field::Ip},          {"argv", Field::Argv},
    {"envp", Field::Envp},
});

constexpr auto kTaskFields = std::to_array<NamedField>({
    {"task.pid", Field::TaskPid},
    {"task.ppid", Field::TaskPpid},
    {"task.uid", Field::TaskUid},
    {"task.gid", Field::TaskGid},
    {"task.euid", Field::TaskEuid},
    {"task.egid", Field::TaskEgid},
    {"task.suid", Field::TaskSuid},
    {"task.sgid", Field::TaskSgid},
    {"task.fsuid", Field::TaskFsuid},
    {"task.fsgid", Field::TaskFsgid},
    {"task.type", Field::TaskType},
    {"task.exe", Field::TaskExe},
    {"task.domain", Field::TaskDomain},
});

constexpr auto kFileFields = std::to_array<NamedField>({
    {"uid", Field::FileUid},
    {"gid", Field::FileGid},
    {"perm", Field::FilePerm},
    {"type", Field::FileType},
    {"dev_major", Field::FileDevMajor},
    {"dev_minor", Field::FileDevMinor},
    {"ino", Field::FileInode},
    {"major", Field::FileMajor},
    {"minor", Field::FileMinor},
    {"fsmagic", Field::FileMagic},
});

using Variables = std::vector<NamedVariable>;

Slot slot_of(std::string_view file) {
  const bool is_second =
      file == "exec" || file == "new_path" || file == "target" || file == "put_old";
  return is_second ? Slot::Second : Slot::First;
}

void add_attributes(Variables& variables, std::string_view file, bool of_parent) {
  for (const auto& [name, field] : kFileFields) {
    const bool is_for_devices = field == Field::FileDevMajor || field == Field::FileDevMinor;
    if (!is_for_devices || !(of_parent || file == "exec")) {
      variables.push_back({fmt::format("{}.{}{}", file, of_parent ? "parent." : "", name),
                           {field, slot_of(file), of_parent}});
    }
  }
}

Variables list_variables(const Check& check) {
  Variables variables;
  std::array<Variables, 2> attributes;
  for (std::string_view rest = check.variables; !rest.empty();) {
    std::string_view name = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    const char mark = name.back();
    if (mark != '+' && mark != '^') {
      const Field field = std::ranges::find(kOwnFields, name, &NamedField::name)->field;
      variables.push_back({std::string(name), {field}});
      continue;
    }
    name.remove_suffix(1);
    variables.push_back({std::string(name), {Field::Name, slot_of(name)}});
    Variables& of_file = attributes.at(static_cast<std::size_t>(slot_of(name)));
    if (mark == '+') {
      add_attributes(of_file, name, false);
    }
    add_attributes(of_file, name, true);
  }
  for (const auto& [name, field] : kTaskFields) {
    variables.push_back({std::string(name), {field}});
  }
  for (const Variables& of_file : attributes) {
    variables.insert(variables.end(), of_file.begin(), of_file.end());
  }
  return variables;
}

}  // namespace

Kind Variable::kind() const {
  switch (field) {
    case Field::FileType:
      return Kind::FileType;
    case Field::TaskType:
      return Kind::TaskType;
    case Field::Ip:
      return Kind::Ip;
    case Field::Argv:
      return Kind::Argv;
    case Field::Envp:
      return Kind::Envp;
    default:
      return field < Field::Perm ? Kind::String : Kind::Number;
  }
}

const std::vector<NamedVariable>& variables_of(const Check& check) {
  // A policy names few checks, and should not wait for the lists of the others.
  static std::array<std::once_flag, kCheckCount> listed;
  static std::array<Variables, kCheckCount> lists;
  std::call_once(listed.at(check.index()), [&] { lists[check.index()] = list_variables(check); });
  return lists[check.index()];
}

const Variable* find_variable(const Check& check, std::string_view name) {
  const Variables& variables = variables_of(check);
  const auto found = std::ranges::find(variables, name, &NamedVariable::name);
  return found == variables.end() ? nullptr : &found->variable;
}

const Variable& parse_variable(const Check& check, std::string_view name) {
  if (const Variable* variable = find_variable(check, name)) {
    return *variable;
  }
  std::vector<std::string_view> names;
  for (const NamedVariable& known : variables_of(check)) {
    names.push_back(known.name);
  }
  const bool exists = std::ranges::any_of(
      all_checks(), [&](const Check& other) { return find_variable(other, name) != nullptr; });
  throw Error(exists ? fmt::format("the operation {} has no variable {}", in_quotes(check.name),
                                   in_quotes(name))
                     : unknown_word("variable", name, names));
}

}  // namespace aca::caitsith
