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

void ask_to_change_view(Decoder& decoder, Operation operation, const Usage& usage) {
  decoder.ask(operation, decoder.locate(decoder.row.first, usage));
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
  ask_to_change_view(decoder, Operation::Chroot, {});
}

void decode_mount(Decoder& decoder) {
  ask_to_change_view(decoder, Operation::Mount, Usage::from_at_flags(decoder.flags()));
}

void decode_move_mount(Decoder& decoder) {
  ask_to_change_view(decoder, Operation::Mount,
                     {.last = decoder.has_flag(MOVE_MOUNT_T_SYMLINKS) ? Last::Follow : Last::Keep,
                      .allows_empty = decoder.has_flag(MOVE_MOUNT_T_EMPTY_PATH)});
}

void decode_unmount(Decoder& decoder) {
  ask_to_change_view(decoder, Operation::Unmount,
                     {.last = decoder.has_flag(kUnmountNoFollow) ? Last::Keep : Last::Follow});
}

void decode_pivot_root(Decoder& decoder) {
  ask_to_change_view(decoder, Operation::PivotRoot, {});
  decoder.ask(Operation::Mount, decoder.locate(decoder.row.second, {}));
}

void decode_placeless_mount(Decoder& decoder) {
  decoder.ask({.operation = Operation::Mount, .object = decoder.keep({})});
  change_view(decoder);
}

// Without this flag it is an open with O_PATH.
Trap trap_open_tree(const CallRow& row, const Needs& /*needs*/) {
  return {{{has_any(*row.flags, OPEN_TREE_CLONE)}}};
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
const Family families::kMoveMount{always, decode_move_mount};
const Family families::kUnmount{always, decode_unmount};
const Family families::kPivotRoot{always, decode_pivot_root};
const Family families::kPlacelessMount{always, decode_placeless_mount};
const Family families::kOpenTree{trap_open_tree, decode_placeless_mount};
const Family families::kSetNamespace{always, decode_set_namespace};
const Family families::kUnshare{trap_unshare, decode_unshare};

}  // namespace aca
