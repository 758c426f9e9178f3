#include "policy/caitsith/account.h"

#include <algorithm>

#include <fmt/core.h>

#include "policy/caitsith/literals.h"

namespace aca::caitsith {
namespace {

constexpr std::size_t kMostForStrings = 8192;

class Account {
 public:
  Account(const Check& check, Facts& facts) : check_(check), facts_(facts), text_(check.name) {}

  std::string write() && {
    for (const auto& [name, variable] : variables_of(check_)) {
      if (!variable.is_attribute() || has_attribute(variable)) {
        add(name, variable);
      }
    }
    return std::move(text_);
  }

 private:
  // A file's attributes start with its uid.
  bool has_attribute(const Variable& variable) {
    if (variable.field == Field::FileUid) {
      type_ = facts_.number({Field::FileType, variable.slot, variable.of_parent});
    }
    if (variable.field == Field::FileDevMajor || variable.field == Field::FileDevMinor) {
      return type_ == S_IFBLK || type_ == S_IFCHR;
    }
    if (variable.field == Field::FileType) {
      return !variable.of_parent && std::ranges::count(kFileTypes, type_, &NamedBits::bits) > 0;
    }
    return type_ != 0;
  }

  void add(const std::string& name, const Variable& variable) {
    switch (variable.kind()) {
      case Kind::String:
        add_string(name, variable);
        break;
      case Kind::Number:
        text_ += fmt::format(" {}={}", name, number_text(variable));
        break;
      case Kind::FileType:
        text_ += fmt::format(" {}={}", name,
                             std::ranges::find(kFileTypes, type_, &NamedBits::bits)->name);
        break;
      case Kind::TaskType:
        text_ +=
            fmt::format(" {}{}={}", name, facts_.number(variable) != 0 ? "" : "!", kHandlerType);
        break;
      case Kind::Ip:
        text_ += fmt::format(" {}={}", name, ip_text(facts_.ip()));
        break;
      case Kind::Argv:
        add_arguments();
        break;
      case Kind::Envp:
        add_environment();
        break;
    }
  }

  void add_string(const std::string& name, const Variable& variable) {
    if (const auto value = facts_.text(variable)) {
      text_ +=
          fmt::format(R"( {}="{}")", name, encode(facts_.typed_name(variable).value_or(*value)));
    }
  }

  std::string number_text(const Variable& variable) {
    const std::uint64_t number = facts_.number(variable);
    if (variable.is_permission()) {
      return fmt::format("0{:o}", number);
    }
    const bool is_hex = variable.field == Field::Flags || variable.field == Field::FileMagic ||
                        (variable.field == Field::Command && check_.operation == Operation::Ioctl);
    return is_hex ? fmt::format("0x{:X}", number) : std::to_string(number);
  }

  void add_arguments() {
    std::size_t index = 0;
    for (const std::string& argument : facts_.arguments()) {
      add_if_room(fmt::format(R"( argv[{}]="{}")", index++, encode(argument)));
    }
  }

  void add_environment() {
    for (const std::string& text : facts_.environment()) {
      const EnvironmentEntry entry(text);
      add_if_room(fmt::format(R"( envp["{}"]="{}")", encode(entry.name), encode(entry.value)));
    }
  }

  void add_if_room(const std::string& condition) {
    if (condition.size() <= room_) {
      room_ -= condition.size();
      text_ += condition;
    }
  }

  const Check& check_;
  Facts& facts_;
  std::string text_;
  std::uint64_t type_ = 0;
  std::size_t room_ = kMostForStrings;
};

}  // namespace

std::string describe_check(const Check& check, Facts& facts) {
  return Account(check, facts).write();
}

}  // namespace aca::caitsith
