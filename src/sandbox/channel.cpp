#include "channel.h"

#include <sys/socket.h>

#include <array>
#include <cstring>

namespace aca {
namespace {

// A message of one byte, with room for one descriptor.
struct Envelope {
  char byte = 0;
  iovec data{&byte, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{.msg_iov = &data,
                 .msg_iovlen = 1,
                 .msg_control = control.data(),
                 .msg_controllen = control.size()};
};

}  // namespace

std::pair<Channel, Channel> Channel::open() {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw_errno("cannot make a socket pair");
  }
  return {Channel(Fd(ends[0])), Channel(Fd(ends[1]))};
}

void Channel::send_descriptor(const Fd& descriptor) const {
  Envelope envelope;
  cmsghdr* header = CMSG_FIRSTHDR(&envelope.message);
  *header = {.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
  const int number = descriptor.get();
  std::memcpy(CMSG_DATA(header), &number, sizeof number);
  if (::sendmsg(socket_.get(), &envelope.message, MSG_NOSIGNAL) < 0) {
    throw_errno("cannot reach the supervisor");
  }
}

Fd Channel::receive_descriptor() const {
  Envelope envelope;
  int number = -1;
  if (::recvmsg(socket_.get(), &envelope.message, MSG_CMSG_CLOEXEC) > 0) {
    if (const cmsghdr* header = CMSG_FIRSTHDR(&envelope.message)) {
      std::memcpy(&number, CMSG_DATA(header), sizeof number);
    }
  }
  return Fd(number);
}

}  // namespace aca
