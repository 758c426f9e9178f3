// Calls that change a file's size, mode, owner, times or attributes.

#include "aca/base/attributes.h"

#include <linux/limits.h>

#include <fmt/core.h>

#include "aca/policy/object_file.h"
#include "aca/policy/stored_labels.h"
#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

template <Operation... kOperations>
Trap trap_for(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.protects_files || (needs.wants(kOperations) || ...));
}

Location locate_file(Decoder& decoder, bool allows_null = false) {
  Usage usage = Usage::from_at_flags(decoder.flags());
  usage.allows_null = allows_null;
  // With an empty path, the newest calls turn down descriptors that would do for a name.
  usage.keeps_given_path = usage.allows_empty && allows_null;
  return decoder.locate(decoder.row.first, usage);
}

void ask_to_change(Decoder& decoder, Request request) {
  Location location = locate_file(decoder);
  request.is_by_descriptor =
      !decoder.row.first.path || (decoder.has_flag(AT_EMPTY_PATH) && location.leaf.empty());
  request.object = decoder.keep(std::move(location.object));
  decoder.ask(request);
}

void decode_truncate(Decoder& decoder) {
  ask_to_change(decoder, {.operation = Operation::Truncate});
}

// An ACL's answers depend on the very attributes that these calls change.
void allow_to_outlast_turn(Decoder& decoder) {
  decoder.plan.may_outlast_turn = !decoder.around.needs.interest.has_acls;
}

void decode_chmod(Decoder& decoder) {
  allow_to_outlast_turn(decoder);
  const auto mode =
      static_cast<mode_t>(decoder.call.arguments.at(decoder.row.first.next()) & 07777);
  decoder.plan.detail = fmt::format("mode={:#o}", mode);
  ask_to_change(decoder, {.operation = Operation::Chmod, .mode = mode});
}

void decode_chown(Decoder& decoder) {
  allow_to_outlast_turn(decoder);
  const std::size_t owner = decoder.row.first.next();
  decoder.plan.detail =
      fmt::format("uid={} gid={}", decoder.call.integer(owner), decoder.call.integer(owner + 1));
  const auto new_id = [&](std::size_t argument) {
    const int id = decoder.call.integer(argument);
    return id == -1 ? std::nullopt : std::optional(static_cast<id_t>(id));
  };
  ask_to_change(
      decoder, {.operation = Operation::Chown, .owner = new_id(owner), .group = new_id(owner + 1)});
  // To an ACL, a new owner changes what each of the file's names means.
  if (decoder.around.needs.interest.has_acls) {
    decoder.plan.claims.change_everything();
  }
}

void decode_set_times(Decoder& decoder) {
  allow_to_outlast_turn(decoder);
  // With no path and no descriptor either, the call fails as for any bad pointer.
  const bool has_descriptor = decoder.row.first.descriptor && decoder.call.integer(0) != AT_FDCWD;
  decoder.ask(Operation::SetTimes, locate_file(decoder, has_descriptor));
}

// To set what is there already succeeds, so that `cp -a` and `mv` have nothing to complain of.
void guard_label(Decoder& decoder, const std::string& name, const Object& object) {
  const bool sets = decoder.row.family == &families::kSetXattr &&
                    decoder.row.name.ends_with("setxattr") && decoder.call.integer(4) == 0;
  const auto file = sets ? open_object(object) : Errno{EPERM};
  const auto stored = file ? read_attribute(*file, name) : file.error();
  const auto wanted = stored && stored->size() == decoder.call.arguments[3]
                          ? read_bytes(decoder.task(), decoder.call.pointer(2), stored->size())
                          : Errno{EPERM};
  if (wanted && *wanted == *stored) {
    decoder.plan.answer = 0;
  } else {
    decoder.plan.door = {EPERM, "a file's label cannot be changed from inside", object.path,
                         name == kMarksAttribute ? EventType::InfSetFile : EventType::MacSetFile};
  }
}

void decode_attribute(Decoder& decoder, std::size_t name_argument, bool allows_null) {
  auto name = read_string(decoder.task(), decoder.call.pointer(name_argument), XATTR_NAME_MAX + 1);
  const Location location = locate_file(decoder, allows_null);
  // A bad name gives way to one that is bad in the same way and that nobody can mend.
  if (name) {
    decoder.plan.detail = "name=" + *name;
    decoder.pin(name_argument, *name);
  } else if (name.error().code == EFAULT) {
    decoder.doom(EFAULT);
    decoder.plan.pinned.call.arguments.at(name_argument) = to_word(-1);
  } else {
    decoder.doom(ERANGE);
    decoder.pin(name_argument, std::string(XATTR_NAME_MAX + 1, 'x'));
  }
  if (name && is_label_attribute(*name) && !decoder.has_failed() && decoder.plan.doomed == 0) {
    guard_label(decoder, *name, location.object);
  }
  decoder.ask(change_of_attribute(name ? *name : ""), location);
}

void decode_set_xattr(Decoder& decoder) {
  decode_attribute(decoder, 1, false);
}

void decode_set_xattr_at(Decoder& decoder) {
  decode_attribute(decoder, 3, decoder.has_flag(AT_EMPTY_PATH));
}

void decode_set_file_flags(Decoder& decoder) {
  decoder.ask(Operation::SetAttribute, locate_file(decoder, decoder.has_flag(AT_EMPTY_PATH)));
}

constexpr auto kTrapXattr =
    trap_for<Operation::SetAttribute, Operation::SetAcl, Operation::SetCapabilities>;

}  // namespace

Operation change_of_attribute(std::string_view name) {
  if (name == "security.capability") {
    return Operation::SetCapabilities;
  }
  const bool is_acl = name.starts_with("system.") && name.find("acl") != std::string_view::npos;
  return is_acl ? Operation::SetAcl : Operation::SetAttribute;
}

const Family families::kTruncate{trap_for<Operation::Truncate>, decode_truncate};
const Family families::kChmod{trap_for<Operation::Chmod>, decode_chmod};
const Family families::kChown{trap_for<Operation::Chown>, decode_chown};
const Family families::kSetTimes{trap_for<Operation::SetTimes>, decode_set_times};
const Family families::kSetXattr{kTrapXattr, decode_set_xattr};
const Family families::kSetXattrAt{kTrapXattr, decode_set_xattr_at};
const Family families::kSetFileFlags{trap_for<Operation::SetAttribute>, decode_set_file_flags};

}  // namespace aca
