#include "aca/control/connection.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

namespace aca::control {
namespace {

using Length = std::uint32_t;

// Only a socket that has asked for it is told.
std::optional<pid_t> sender_of(const msghdr& message) {
  const cmsghdr* header = CMSG_FIRSTHDR(&message);
  if (header == nullptr || header->cmsg_type != SCM_CREDENTIALS) {
    return std::nullopt;
  }
  ucred sender{};
  std::memcpy(&sender, CMSG_DATA(header), sizeof sender);
  return sender.pid;
}

}  // namespace

Connection::Connection(Fd socket, std::size_t longest_message)
    : socket_(std::move(socket)), longest_message_(longest_message) {
  socklen_t size = sizeof peer_;
  is_open_ = ::getsockopt(socket_.get(), SOL_SOCKET, SO_PEERCRED, &peer_, &size) == 0;
}

void Connection::send(const Words& words) {
  unsent_ += pack({pack(words)});
  flush();
}

void Connection::flush() {
  while (has_unsent()) {
    const ssize_t sent =
        ::send(socket_.get(), unsent_.data(), unsent_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0 && errno == EAGAIN) {
      return;
    }
    // What a side that has gone said before is still there to be read.
    unsent_.erase(0, sent < 0 ? unsent_.size() : static_cast<std::size_t>(sent));
  }
}

bool Connection::collect(std::size_t size) {
  while (is_open_ && received_.size() < size) {
    std::array<char, 0x4000> bytes{};
    iovec buffer{bytes.data(), std::min(bytes.size(), size - received_.size())};
    // With no room for descriptors, the kernel drops any.
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(ucred))> extras{};
    msghdr message{.msg_iov = &buffer,
                   .msg_iovlen = 1,
                   .msg_control = extras.data(),
                   .msg_controllen = extras.size()};
    const ssize_t length = ::recvmsg(socket_.get(), &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    if (length < 0 && errno == EAGAIN) {
      return false;
    }
    is_open_ = length > 0 && sender_of(message).value_or(peer_.pid) == peer_.pid;
    received_.append(bytes.data(), is_open_ ? static_cast<std::size_t>(length) : 0);
  }
  return is_open_;
}

std::optional<Words> Connection::receive() {
  Length length = 0;
  if (!collect(sizeof length)) {
    return std::nullopt;
  }
  std::memcpy(&length, received_.data(), sizeof length);
  is_open_ = length <= longest_message_;
  if (!collect(sizeof length + length)) {
    return std::nullopt;
  }
  std::optional<Words> words = unpack(std::string_view(received_).substr(sizeof length));
  received_.clear();
  is_open_ = words.has_value();
  return words;
}

std::optional<Words> Connection::await() {
  std::optional<Words> words = receive();
  for (; !words && is_open_; words = receive()) {
    pollfd watched{socket_.get(), static_cast<short>(has_unsent() ? POLLIN | POLLOUT : POLLIN)};
    ::poll(&watched, 1, -1);
    flush();
  }
  return words;
}

}  // namespace aca::control
