#include "aca/control/server.h"

#include <sys/epoll.h>

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "aca/base/files.h"

namespace aca::control {
namespace {

constexpr std::size_t kMostClients = 32;

bool watch_edges(const Fd& events, int socket) {
  epoll_event event{.events = EPOLLIN | EPOLLOUT | EPOLLET};
  return ::epoll_ctl(events.get(), EPOLL_CTL_ADD, socket, &event) == 0;
}

// Empty if there is none. The process's name cannot forge a line: the kernel escapes it.
std::string status_field(const std::string& status, std::string_view name) {
  const std::string label = fmt::format("\n{}:\t", name);
  const std::size_t found = status.find(label);
  const std::size_t start = found + label.size();
  return found == std::string::npos ? "" : status.substr(start, status.find('\n', start) - start);
}

}  // namespace

Server::Server(Folder folder, std::string name)
    : folder_(std::move(folder)),
      name_(std::move(name)),
      events_(::epoll_create1(EPOLL_CLOEXEC)),
      listener_(folder_.listen(name_)) {
  if (!watch_edges(events_, listener_.get())) {
    throw_errno("cannot watch the control socket");
  }
}

void Server::admit_newcomers() {
  for (std::size_t count = 0; count < kMostClients / 4; ++count) {
    Fd socket(::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket) {
      is_restless_ = errno != EAGAIN;
      return;
    }
    if (clients_.size() == kMostClients) {
      clients_.erase(std::ranges::min_element(clients_, {}, [](const auto& client) {
        return client->is_listening || client->request.has_value();
      }));
    }
    if (watch_edges(events_, socket.get())) {
      clients_.push_back(std::make_shared<Client>(Client{{std::move(socket), kLongestRequest}}));
    }
  }
  is_restless_ = true;
}

// Each client gets one request a round, so that none can keep the supervisor from its tasks.
void Server::serve(const Handler& handle) {
  std::array<epoll_event, kMostClients + 1> events{};
  ::epoll_wait(events_.get(), events.data(), events.size(), 0);
  admit_newcomers();
  for (const auto& client : clients_) {
    client->connection.flush();
    if (!client->request && !client->connection.has_unsent()) {
      client->request = client->connection.receive();
    }
    is_restless_ |= client->request.has_value();
    if (client->request && handle(client)) {
      client->request.reset();
    }
  }
  clients_.remove_if([](const auto& client) { return !client->connection.is_open(); });
}

std::optional<std::string> objection_to(const ucred& peer, uid_t owner) {
  if (peer.uid != owner && peer.uid != 0) {
    return "the sandbox belongs to another user";
  }
  // One that has ended no longer shows whether it was confined.
  const auto status = read_file(fmt::format("/proc/{}/status", peer.pid));
  const std::string tracer = status ? status_field(*status, "TracerPid") : "";
  if (tracer.empty() || status_field(*status, "State").find_first_of("ZX") == 0) {
    return "acarun cannot see the process that asks";
  }
  const auto name = read_file(fmt::format("/proc/{}/comm", tracer));
  if (tracer != "0" && (!name || *name == "aca-supervisor\n")) {
    return "the socket serves no process inside a sandbox";
  }
  return std::nullopt;
}

}  // namespace aca::control
