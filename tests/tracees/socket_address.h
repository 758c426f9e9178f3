#pragma once

#include <arpa/inet.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <array>
#include <cstddef>
#include <string>

// For the tracees and for the tests that talk to them.
namespace aca::tracee {

struct SocketAddress {
  // From 127.0.0.1:80, [::1]:80, unix:PATH or unix:@NAME.
  static SocketAddress parse(const std::string& text) {
    SocketAddress address;
    if (text.starts_with("unix:")) {
      auto& local = address.as<sockaddr_un>();
      local.sun_family = AF_UNIX;
      const std::size_t length = text.copy(local.sun_path, sizeof local.sun_path, 5);
      local.sun_path[0] = text[5] == '@' ? '\0' : text[5];
      address.size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + length);
      return address;
    }
    const std::size_t colon = text.rfind(':');
    const in_port_t port = htons(static_cast<in_port_t>(std::stoi(text.substr(colon + 1))));
    if (text.starts_with('[')) {
      auto& ip = address.as<sockaddr_in6>() = {.sin6_family = AF_INET6, .sin6_port = port};
      ::inet_pton(AF_INET6, text.substr(1, colon - 2).c_str(), &ip.sin6_addr);
      address.size = sizeof ip;
    } else {
      auto& ip = address.as<sockaddr_in>() = {.sin_family = AF_INET, .sin_port = port};
      ::inet_pton(AF_INET, text.substr(0, colon).c_str(), &ip.sin_addr);
      address.size = sizeof ip;
    }
    return address;
  }

  static SocketAddress of(int socket) {
    SocketAddress address;
    ::getsockname(socket, address.get(), &address.size);
    return address;
  }

  std::string text() {
    std::array<char, INET6_ADDRSTRLEN> host{};
    if (family() == AF_UNIX) {
      std::string name(as<sockaddr_un>().sun_path, size - offsetof(sockaddr_un, sun_path));
      return name.starts_with('\0') ? "unix:@" + name.substr(1)
                                    : "unix:" + name.substr(0, name.find('\0'));
    }
    const std::string port = ":" + std::to_string(ntohs(as<sockaddr_in>().sin_port));
    if (family() == AF_INET6) {
      ::inet_ntop(AF_INET6, &as<sockaddr_in6>().sin6_addr, host.data(), host.size());
      return std::string("[") + host.data() + "]" + port;
    }
    ::inet_ntop(AF_INET, &as<sockaddr_in>().sin_addr, host.data(), host.size());
    return host.data() + port;
  }

  template <typename Form>
  Form& as() {
    return *reinterpret_cast<Form*>(&storage);
  }
  sockaddr* get() { return &as<sockaddr>(); }
  int family() const { return storage.ss_family; }

  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
};

}  // namespace aca::tracee
