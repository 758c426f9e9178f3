// Calls that change where a task stands, or what is mounted around it.

#include <linux/mount.h>
#include <sched.h>

#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

constexpr std::uint32_t kUnmountNoFollow = 8;

void change_view(Decoder& decoder) {
  decoder.task().table.note_own_view();
  decoder.plan.claims.change_everything();
}

void ask_to_change_view(Decoder& decoder, Request request, const Usage& usage) {
  request.object = decoder.keep(decoder.locate(decoder.row.first, usage).object);
  decoder.ask(request);
  change_view(decoder);
}

Trap trap_chdir(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.wants(Operation::Enter));
}

void decode_chdir(Decoder& decoder) {
  const Location location = decoder.locate(decoder.row.first, {.is_plain = true});
  if (location.object.info && !location.object.info->is_directory()) {
    decoder.doom(ENOTDIR);
  }
  decoder.ask(Operation::Enter, location);
}

void decode_chroot(Decoder& decoder) {
  ask_to_change_view(decoder, {.operation = Operation::Chroot}, {});
}

void decode_mount(Decoder& decoder) {
  const MountDetails* details =
      decoder.wants_details(Operation::Mount) ? pin_mount_details(decoder) : nullptr;
  ask_to_change_view(decoder, {.operation = Operation::Mount, .mount = details}, {});
}

void decode_set_mount_attributes(Decoder& decoder) {
  ask_to_change_view(decoder, {.operation = Operation::Mount, .has_older_call = true},
                     Usage::from_at_flags(decoder.flags()));
}

void decode_move_mount(Decoder& decoder) {
  const auto usage = [&](std::uint32_t follows, std::uint32_t allows_empty) {
    return Usage{.last = decoder.has_flag(follows) ? Last::Follow : Last::Keep,
                 .allows_empty = decoder.has_flag(allows_empty)};
  };
  Request request{.operation = Operation::Mount};
  if (decoder.wants_details(Operation::Mount)) {
    Location source =
        decoder.locate(decoder.row.second, usage(MOVE_MOUNT_F_SYMLINKS, MOVE_MOUNT_F_EMPTY_PATH));
    request.mount = &decoder.plan.mounts.emplace_front(
        MountDetails{.type = "--move", .source = decoder.keep(std::move(source.object))});
  }
  ask_to_change_view(decoder, request, usage(MOVE_MOUNT_T_SYMLINKS, MOVE_MOUNT_T_EMPTY_PATH));
}

void decode_unmount(Decoder& decoder) {
  ask_to_change_view(decoder, {.operation = Operation::Unmount, .number = decoder.flags()},
                     {.last = decoder.has_flag(kUnmountNoFollow) ? Last::Keep : Last::Follow});
}

void decode_pivot_root(Decoder& decoder) {
  const Object* new_root = decoder.keep(decoder.locate(decoder.row.first, {}).object);
  const Object* old_root = decoder.keep(decoder.locate(decoder.row.second, {}).object);
  decoder.ask({.operation = Operation::PivotRoot, .object = new_root, .destination = old_root});
  decoder.ask({.operation = Operation::PutOldRoot, .object = old_root});
  change_view(decoder);
}

void decode_placeless_mount(Decoder& decoder) {
  const Family* family = decoder.row.family;
  decoder.ask(
      {.operation = Operation::Mount,
       .object = decoder.keep({}),
       .has_older_call = family == &families::kPlacelessMount || family == &families::kOpenTree});
  change_view(decoder);
}

// Without this flag it is an open with O_PATH.
Trap trap_open_tree(const CallRow& row, const Needs& needs) {
  return needs.wants(Operation::Examine) ? Trap::always()
                                         : Trap{{{has_any(*row.flags, OPEN_TREE_CLONE)}}};
}

void decode_open_tree(Decoder& decoder) {
  if (decoder.has_flag(OPEN_TREE_CLONE)) {
    decode_placeless_mount(decoder);
  } else {
    families::kExamine.decode(decoder);
  }
}

void decode_set_namespace(Decoder& decoder) {
  decoder.caller.forget_credentials();
  // Only the descriptor says what kind of namespace a 0 stands for.
  if (decoder.flags() == 0 || decoder.has_flag(CLONE_NEWNS)) {
    decode_placeless_mount(decoder);
  }
}

Trap trap_unshare(const CallRow& row, const Needs& /*needs*/) {
  return {{{has_any(*row.flags, CLONE_NEWNS | CLONE_NEWUSER)}}};
}

void decode_unshare(Decoder& decoder) {
  decoder.caller.forget_credentials();
  decoder.task().table.note_own_view();
}

}  // namespace

const Family families::kChdir{trap_chdir, decode_chdir};
const Family families::kChroot{always, decode_chroot};
const Family families::kMount{always, decode_mount};
const Family families::kSetMountAttributes{always, decode_set_mount_attributes};
const Family families::kMoveMount{always, decode_move_mount};
const Family families::kUnmount{always, decode_unmount};
const Family families::kPivotRoot{always, decode_pivot_root};
const Family families::kPlacelessMount{always, decode_placeless_mount};
const Family families::kOpenTree{trap_open_tree, decode_open_tree};
const Family families::kSetNamespace{always, decode_set_namespace};
const Family families::kUnshare{trap_unshare, decode_unshare};

}  // namespace aca
