// Calls that add, remove or move names. They are trapped whatever the policy says, since each could
// change what another call's path means.

#include <linux/fs.h>

#include <climits>

#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

Location locate_entry(Decoder& decoder, const Operand& operand, bool may_create) {
  Location location = decoder.locate(operand, {.last = Last::Entry, .may_create = may_create});
  decoder.plan.claims.change(location.leaf);
  return location;
}

Location locate_new_entry(Decoder& decoder, const Operand& operand) {
  Location location = locate_entry(decoder, operand, true);
  if (location.object.info) {
    decoder.doom(EEXIST);
  }
  return location;
}

mode_t mode_argument(const Decoder& decoder) {
  return static_cast<mode_t>(decoder.call.arguments.at(decoder.row.first.next()));
}

void decode_unlink(Decoder& decoder) {
  decoder.ask(decoder.has_flag(AT_REMOVEDIR) ? Operation::Rmdir : Operation::Unlink,
              locate_entry(decoder, decoder.row.first, false));
}

void decode_mkdir(Decoder& decoder) {
  // The kernel ignores a request for setuid or setgid here.
  decoder.ask(Operation::Mkdir, locate_new_entry(decoder, decoder.row.first),
              mode_argument(decoder) & (ACCESSPERMS | S_ISVTX));
}

Operation creation_of(mode_t mode) {
  switch (mode & S_IFMT) {
    case S_IFIFO:
      return Operation::Mkfifo;
    case S_IFSOCK:
      return Operation::Mksock;
    case S_IFBLK:
      return Operation::Mkblock;
    case S_IFCHR:
      return Operation::Mkchar;
    default:
      return Operation::Create;
  }
}

void decode_mknod(Decoder& decoder) {
  const mode_t mode = mode_argument(decoder);
  const int device = decoder.call.integer(decoder.row.first.next() + 1);
  decoder.ask({.operation = creation_of(mode),
               .object = decoder.keep(locate_new_entry(decoder, decoder.row.first).object),
               .mode = mode & 07777,
               .number = static_cast<std::uint32_t>(device)});
}

std::string_view pin_link_text(Decoder& decoder) {
  const auto text = read_string(decoder.task(), decoder.call.pointer(0), PATH_MAX);
  if (!text) {
    decoder.fail(text.error().code);
    return {};
  }
  decoder.pin(0, *text);
  return decoder.plan.texts.emplace_front(*text);
}

void decode_symlink(Decoder& decoder) {
  const std::string_view text =
      decoder.wants_details(Operation::Symlink) ? pin_link_text(decoder) : "";
  decoder.ask({.operation = Operation::Symlink,
               .object = decoder.keep(locate_new_entry(decoder, decoder.row.first).object),
               .text = text});
  // The kernel reads the target first, and its fault must not be taken for the stand-in's.
  if (decoder.plan.stand_in_error != 0) {
    const auto target = read_string(decoder.task(), decoder.call.pointer(0), PATH_MAX);
    decoder.plan.stand_in_error = target ? decoder.plan.stand_in_error : target.error().code;
  }
}

void decode_link(Decoder& decoder) {
  // Linking a bare descriptor takes a privilege that linking its name does not.
  const bool allows_empty = decoder.has_flag(AT_EMPTY_PATH);
  Location from = decoder.locate(
      decoder.row.first, {.last = decoder.has_flag(AT_SYMLINK_FOLLOW) ? Last::Follow : Last::Keep,
                          .allows_empty = allows_empty,
                          .keeps_given_path = allows_empty});
  Location to = locate_new_entry(decoder, decoder.row.second);
  decoder.ask({.operation = Operation::Link,
               .object = decoder.keep(std::move(from.object)),
               .destination = decoder.keep(std::move(to.object))});
}

void decode_rename(Decoder& decoder) {
  const bool exchanges = decoder.has_flag(RENAME_EXCHANGE);
  const Object* from = decoder.keep(locate_entry(decoder, decoder.row.first, false).object);
  const Object* to = decoder.keep(locate_entry(decoder, decoder.row.second, !exchanges).object);
  if (to->info && decoder.has_flag(RENAME_NOREPLACE)) {
    decoder.doom(EEXIST);
  }
  decoder.ask({.operation = Operation::Rename, .object = from, .destination = to});
  if (exchanges) {
    decoder.ask({.operation = Operation::Rename, .object = to, .destination = from});
  }
  if (decoder.has_flag(RENAME_WHITEOUT)) {
    decoder.ask({.operation = Operation::Mkchar, .object = decoder.keep({.path = from->path})});
  }
}

}  // namespace

const Family families::kUnlink{always, decode_unlink};
const Family families::kMkdir{always, decode_mkdir};
const Family families::kMknod{always, decode_mknod};
const Family families::kSymlink{always, decode_symlink};
const Family families::kLink{always, decode_link};
const Family families::kRename{always, decode_rename};

}  // namespace aca
