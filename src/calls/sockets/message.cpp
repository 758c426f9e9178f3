#include "message.h"

#include <sys/uio.h>

#include <algorithm>
#include <cstring>

#include "aca/trace/memory.h"
#include "address.h"

namespace aca::sockets {
namespace {

// Twice what Linux allows a socket by default.
constexpr std::size_t kLongestControl = 0x40000;

Remote as_remote(const void* pointer) {
  return Remote{reinterpret_cast<std::uintptr_t>(pointer)};
}

}  // namespace

Result<Message> Message::read(const Task& task, Remote address) {
  const auto header = read_value<msghdr>(task, address);
  if (!header) {
    return header.error();
  }
  const int name_size = header->msg_name == nullptr ? 0 : static_cast<int>(header->msg_namelen);
  if (name_size < 0 || header->msg_controllen > kLongestControl) {
    return Errno{name_size < 0 ? EINVAL : ENOBUFS};
  }
  auto name = read_bytes(task, as_remote(header->msg_name),
                         std::min(static_cast<std::size_t>(name_size), kLongestAddress));
  auto control = read_bytes(task, as_remote(header->msg_control), header->msg_controllen);
  if (!name || !control) {
    return Errno{EFAULT};
  }
  return Message{*header, std::move(*name), std::move(*control)};
}

// With a length of 0, the kernel looks at neither pointer.
Pin Message::as_pin(std::size_t argument) const {
  msghdr copy = header;
  copy.msg_control = reinterpret_cast<void*>(sizeof copy);
  copy.msg_controllen = control.size();
  copy.msg_name = reinterpret_cast<void*>(sizeof copy + control.size());
  copy.msg_namelen = static_cast<socklen_t>(name.size());
  return {argument,
          std::string(bytes_of(copy)) + control + name,
          {offsetof(msghdr, msg_control), offsetof(msghdr, msg_name)}};
}

std::size_t Message::size(const Task& task) const {
  std::vector<iovec> pieces(std::min<std::size_t>(header.msg_iovlen, UIO_MAXIOV));
  const auto bytes = read_bytes(task, as_remote(header.msg_iov), pieces.size() * sizeof(iovec));
  if (bytes) {
    bytes->copy(reinterpret_cast<char*>(pieces.data()), bytes->size());
  }
  std::size_t total = 0;
  for (const iovec& piece : pieces) {
    total += piece.iov_len;
  }
  return total;
}

}  // namespace aca::sockets
