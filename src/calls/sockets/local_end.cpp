// Calls that give a socket an address of its own.

#include "local_end.h"

#include <sys/un.h>

#include "aca/trace/proc.h"
#include "address.h"
#include "calls/families.h"
#include "descriptor.h"

namespace aca::sockets {
namespace {

// The kernel keeps only the name as given, which may mean another file by the time of an accept.
void remember_file(Decoder& decoder, const std::string& path) {
  decoder.hold_sharers();
  decoder.plan.perform = [&files = decoder.around.socket_files, path](
                             Proceedings& proceedings, const Plan& plan) -> Async<long> {
    Visit& visit = proceedings.visit();
    const long result = co_await run_pinned(visit, plan.pinned);
    if (const auto socket = identify(visit.task(), visit.call().integer(0));
        socket && result == 0) {
      files[*socket] = path;
    }
    co_return result;
  };
}

// Its file starts from this mode, which fchmod may have narrowed. Only a default ACL depends on it.
mode_t mode_of_socket(const Decoder& decoder) {
  if (!decoder.around.needs.interest.has_acls) {
    return ACCESSPERMS;
  }
  const std::string entry = "fd/" + std::to_string(decoder.call.integer(0));
  const auto socket = stat_at(AT_FDCWD, proc_path(decoder.task().tid, entry));
  return socket ? socket->mode & ACCESSPERMS : ACCESSPERMS;
}

// Peers see the name as it was given, so no other spelling will do.
void ask_to_make_file(Decoder& decoder, Address address) {
  Location location = decoder.look_up({.path = address.name, .last = Last::Entry});
  if (location.error != 0) {
    decoder.fail(location.error);
  } else if (location.object.info || location.wants_directory) {
    decoder.doom(location.object.info ? EADDRINUSE : ENOENT);
  } else if (decoder.around.needs.wants(Operation::Accept)) {
    remember_file(decoder, location.object.path);
  }
  decoder.plan.claims.change(location.leaf);
  decoder.plan.rivals.insert(decoder.plan.rivals.end(), location.rivals.begin(),
                             location.rivals.end());
  const Object* file = decoder.keep(std::move(location.object));
  ask_about(decoder, Operation::Bind, std::move(address), file);
  decoder.ask({.operation = Operation::Mksock,
               .object = file,
               .mode = mode_of_socket(decoder),
               .is_by_descriptor = true});
}

void decode_bind(Decoder& decoder) {
  auto bytes = read_address(decoder, 1);
  if (!bytes) {
    return;
  }
  const int family = family_of(*bytes);
  // An IPv4 socket takes AF_UNSPEC for its own family.
  Address address = parse_address(family == AF_UNSPEC ? with_family(*bytes, AF_INET) : *bytes);
  if (address.family == Address::Family::UnixPath) {
    ask_to_make_file(decoder, std::move(address));
  } else if (family != AF_NETLINK) {
    ask_about(decoder, Operation::Bind, std::move(address));
  }
  pin_address(decoder, 1, std::move(*bytes));
}

// Another process that has the socket can still undo a connect, which takes back the address that
// came with it. The socket would then listen on all addresses.
Async<long> listen_at(Visit& visit, const Fd& socket, Address judged) {
  const long result = co_await visit.run(visit.call());
  const Result<std::string> name = local_name(socket);
  if (result == 0 && (!name || parse_address(*name).ip != judged.ip)) {
    ::shutdown(socket.get(), SHUT_RDWR);
    co_return -EACCES;
  }
  co_return result;
}

Async<long> judge_listening(Proceedings& proceedings) {
  Visit& visit = proceedings.visit();
  const Result<Fd> socket = co_await borrow(visit, visit.call().integer(0));
  const Proceedings::Decode decode = [&](Decoder& decoder) {
    const auto name = socket ? local_name(*socket) : socket.error();
    if (!name) {
      fail_unseen(decoder, name.error());
    } else if (family_of(*name) != AF_NETLINK) {
      const Address address = parse_address(*name);
      decoder.ask({.operation = Operation::Listen,
                   .object = file_of(decoder, stat_at(socket->get())->id, address),
                   .address = decoder.keep_address(address),
                   .socket_type = socket_option<int>(*socket, SO_TYPE)});
      decoder.plan.perform = [&socket, address](Proceedings& same, const Plan&) {
        return listen_at(same.visit(), *socket, address);
      };
    }
  };
  const long result = co_await proceedings.run_part(decode);
  co_return result;
}

Trap trap_listen(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.wants(Operation::Listen));
}

void decode_listen(Decoder& decoder) {
  decoder.hold_sharers();
  decoder.judge_in_parts(judge_listening);
}

}  // namespace

const Object* file_of(Decoder& decoder, const FileId& socket, const Address& address) {
  if (address.family != Address::Family::UnixPath) {
    return nullptr;
  }
  const auto& files = decoder.around.socket_files;
  if (const auto known = files.find(socket); known != files.end()) {
    const auto info = stat_at(AT_FDCWD, known->second, AT_SYMLINK_NOFOLLOW);
    return decoder.keep(
        Object{.path = known->second, .info = info ? std::optional(*info) : std::nullopt});
  }
  // It was bound outside, and what a relative name meant there cannot be told.
  if (!address.name.starts_with('/')) {
    return nullptr;
  }
  Location location =
      decoder.around.resolver.resolve(decoder.caller, {.path = address.name, .last = Last::Entry});
  return location.error == 0 ? decoder.keep(std::move(location.object)) : nullptr;
}

void fail_unseen(Decoder& decoder, Errno error) {
  if (error.code == EPERM) {
    decoder.shut(EACCES, "acarun cannot get at the socket to learn its address");
  } else {
    decoder.fail(error.code);
  }
}

}  // namespace aca::sockets

namespace aca {

// Whatever the policy says, since it can add a name.
const Family families::kBind{always, sockets::decode_bind};
const Family families::kListen{sockets::trap_listen, sockets::decode_listen};

}  // namespace aca
