#include "switchboard.h"

#include "aca/trace/proc.h"

namespace aca {
namespace {

Record record_by_peer(const ucred& peer) {
  const auto program = read_link_at(AT_FDCWD, proc_path(peer.pid, "exe"));
  return {.pid = peer.pid,
          .ppid = static_cast<pid_t>(ProcFields(peer.pid, "status").number("PPid").value_or(0)),
          .uid = peer.uid,
          .gid = peer.gid,
          .exe = program ? *program : ""};
}

}  // namespace

Switchboard::Switchboard(Steering& steering)
    : steering_(steering),
      server_(control::Folder(), steering.sandbox.setup.options.name.value()) {}

void Switchboard::serve() {
  server_.serve([this](const Client& client) { return take_request(client); });
  std::erase_if(kept_back_, [](const KeptBack& kept) {
    const Client client = kept.client.lock();
    const bool is_due = client && kept.result.is_due();
    if (is_due) {
      client->connection.send(control::words_of(kept.result.answer));
    }
    return is_due || !client;
  });
  std::erase_if(subscribers_, [](const Subscriber& one) { return one.client.expired(); });
}

bool Switchboard::take_request(const Client& client) {
  const control::Words& words = client->request.value();
  if (client->is_listening) {
    steering_.sandbox.questions.hear(*client, words);
    return true;
  }
  if (!steering_.is_ready_for(words)) {
    return false;
  }
  kept_back_.push_back({client, obey(client, words)});
  return true;
}

Steering::Result Switchboard::obey(const Client& client, const control::Words& order) {
  const ucred& peer = client->connection.peer();
  auto objection = steering_.sandbox.tasks.find(peer.pid) != nullptr
                       ? "the socket serves no process inside a sandbox"
                       : control::objection_to(peer, ::geteuid());
  if (objection) {
    steering_.record_refusal(order, record_by_peer(peer), *objection);
    return {{EPERM, *objection}};
  }
  const bool is_query = order.front() == "query";
  if (is_query && steering_.sandbox.questions.has_querier()) {
    return {{EBUSY, "another actl --query is answering already"}};
  }
  Steering::Result result = steering_.obey(order, record_by_peer(peer));
  client->is_listening = result.answer.error == 0 && (is_query || order.front() == "notify");
  if (client->is_listening && is_query) {
    steering_.sandbox.questions.accept_querier(client);
  } else if (client->is_listening) {
    subscribers_.push_back({client});
  }
  return result;
}

void Switchboard::announce(const std::function<std::string()>& denial) {
  for (Subscriber& subscriber : subscribers_) {
    const Client client = subscriber.client.lock();
    if (client && Clock::now() >= subscriber.quiet_until && !client->connection.has_unsent()) {
      subscriber.quiet_until = Clock::now() + std::chrono::minutes(1);
      client->connection.send({"denial", denial()});
    }
  }
}

}  // namespace aca
