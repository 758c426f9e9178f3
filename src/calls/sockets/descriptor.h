#pragma once

#include <sys/socket.h>

#include <optional>
#include <string>

#include "aca/base/files.h"
#include "aca/trace/visit.h"

// What a task's socket is. Another thread can swap the descriptor at any moment, so an answer stays
// true only while the task's sharers are held.
namespace aca::sockets {

// EBADF or ENOTSOCK if it is no socket.
Result<FileId> identify(const Task& task, int descriptor);

// As the kernel calls it: "TCP", "UDPv6", "UNIX-STREAM". Empty if it does not say.
std::string protocol_name(const Task& task, int descriptor);

// Our own descriptor for the same socket, where the kernel hands one over.
Fd take(const Task& task, int descriptor, const FileId& socket);

// The same in any case. The task must have an arena, and may be made to run
// calls.
Async<Result<Fd>> borrow(Visit& visit, int descriptor);

// The bytes of a sockaddr.
Result<std::string> local_name(const Fd& socket);
Result<std::string> peer_name(const Fd& socket);

// One of level SOL_SOCKET; zeros if there is no such option.
template <typename Value>
Value socket_option(const Fd& socket, int name) {
  Value value{};
  socklen_t size = sizeof value;
  ::getsockopt(socket.get(), SOL_SOCKET, name, &value, &size);
  return value;
}

}  // namespace aca::sockets
