#include "descriptor.h"

#include <sys/syscall.h>
#include <sys/xattr.h>

#include <array>
#include <cstring>

#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "address.h"
#include "message.h"

namespace aca::sockets {
namespace {

// A control message that carries one descriptor.
struct Parcel {
  std::size_t length = CMSG_LEN(sizeof(int));
  int level = SOL_SOCKET;
  int type = SCM_RIGHTS;
  int descriptor = -1;
  int padding = 0;
};

std::string descriptor_path(const Task& task, int descriptor) {
  return proc_path(task.tid, "fd/" + std::to_string(descriptor));
}

bool is_socket(const Fd& file, const FileId& wanted) {
  const auto info = file ? stat_at(file.get()) : Errno{EBADF};
  return info && info->id == wanted;
}

Fd take_directly(const Task& task, int descriptor) {
  const Fd process(static_cast<int>(::syscall(SYS_pidfd_open, task.pid, 0)));
  return Fd(static_cast<int>(::syscall(SYS_pidfd_getfd, process.get(), descriptor, 0)));
}

// A datagram socket under an abstract name of the kernel's choice.
Fd open_letterbox() {
  Fd box(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const sockaddr unnamed{.sa_family = AF_UNIX};
  return ::bind(box.get(), &unnamed, sizeof unnamed.sa_family) == 0 ? std::move(box) : Fd();
}

// Anyone can post to the box, so only the socket that was asked for counts.
Fd collect(const Fd& box, const FileId& wanted) {
  constexpr int kMostLetters = 64;
  for (int letter = 0; letter < kMostLetters; ++letter) {
    Parcel parcel;
    msghdr message{.msg_control = &parcel, .msg_controllen = parcel.length};
    if (::recvmsg(box.get(), &message, MSG_CMSG_CLOEXEC) < 0) {
      break;
    }
    if (Fd file(parcel.descriptor); is_socket(file, wanted)) {
      return file;
    }
  }
  return {};
}

// Containers often refuse pidfd_getfd. The task can still send us the descriptor itself.
Async<Result<Fd>> take_by_post(Visit& visit, int descriptor, FileId wanted) {
  const Fd box = open_letterbox();
  const Result<std::string> address = local_name(box);
  if (!address) {
    co_return Errno{EPERM};
  }
  const SystemCall open{SYS_socket, {AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC}};
  const long sender = co_await visit.run(open);
  if (is_failure(sender)) {
    co_return Errno{sender == -EMFILE ? EMFILE : EPERM};
  }
  const Parcel parcel{.descriptor = descriptor};
  const Message letter{.name = *address, .control = std::string(bytes_of(parcel))};
  const PinnedCall post{{SYS_sendmsg, {to_word(sender), 0, MSG_DONTWAIT}}, {letter.as_pin(1)}};
  co_await run_pinned(visit, post);
  const SystemCall close{SYS_close, {to_word(sender)}};
  co_await visit.run(close);

  if (Fd copy = collect(box, wanted)) {
    co_return copy;
  }
  const Result<FileId> now = identify(visit.task(), descriptor);
  co_return Errno{now && *now == wanted ? EPERM : EBADF};
}

template <typename Query>
Result<std::string> query_name(std::size_t room, Query query) {
  sockaddr_storage name{};
  auto size = static_cast<socklen_t>(room);
  if (query(reinterpret_cast<sockaddr*>(&name), &size) != 0) {
    return Errno{errno};
  }
  return std::string(bytes_of(name).substr(0, size));
}

}  // namespace

Result<FileId> identify(const Task& task, int descriptor) {
  const auto info = stat_at(AT_FDCWD, descriptor_path(task, descriptor));
  if (!info) {
    return Errno{info.error().code == ENOENT ? EBADF : EPERM};
  }
  return S_ISSOCK(info->mode) ? Result<FileId>(info->id) : Errno{ENOTSOCK};
}

std::string protocol_name(const Task& task, int descriptor) {
  std::array<char, 64> name{};
  const ssize_t length = ::getxattr(descriptor_path(task, descriptor).c_str(),
                                    "system.sockprotoname", name.data(), name.size() - 1);
  return length > 0 ? name.data() : "";
}

Fd take(const Task& task, int descriptor, const FileId& socket) {
  // That is the main thread's descriptor, which need not be this one's.
  Fd copy = take_directly(task, descriptor);
  return is_socket(copy, socket) ? std::move(copy) : Fd();
}

Async<Result<Fd>> borrow(Visit& visit, int descriptor) {
  const Result<FileId> wanted = identify(visit.task(), descriptor);
  if (!wanted) {
    co_return wanted.error();
  }
  if (Fd copy = take(visit.task(), descriptor, *wanted)) {
    co_return copy;
  }
  Result<Fd> copy = co_await take_by_post(visit, descriptor, *wanted);
  co_return copy;
}

Result<std::string> local_name(const Fd& socket) {
  return query_name(kLongestAddress, [&](sockaddr* name, socklen_t* size) {
    return ::getsockname(socket.get(), name, size);
  });
}

Result<std::string> peer_name(const Fd& socket) {
  auto peer = query_name(kLongestAddress, [&](sockaddr* name, socklen_t* size) {
    return ::getpeername(socket.get(), name, size);
  });
  const auto own = peer ? Errno{0} : local_name(socket);
  if (!own) {
    return peer;
  }
  // This also names a peer that has reset the connection, but wants to be told the exact size.
  return query_name(own->size(), [&](sockaddr* name, socklen_t* size) {
    return ::getsockopt(socket.get(), SOL_SOCKET, SO_PEERNAME, name, size);
  });
}

}  // namespace aca::sockets
