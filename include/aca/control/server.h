#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "aca/control/connection.h"
#include "aca/control/folder.h"

namespace aca::control {

struct Client {
  Connection connection;
  // Nothing more is read from it until this has been dealt with.
  std::optional<Words> request;
  // It stays connected on purpose, and is the last to be dropped for a newcomer.
  bool is_listening = false;
};

// One sandbox's socket. It never waits for a client.
class Server {
 public:
  // Says whether it has dealt with the client's request. If not, it is asked again.
  using Handler = std::function<bool(const std::shared_ptr<Client>&)>;

  Server(Folder folder, std::string name);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server() { folder_.remove(name_); }

  const Folder& folder() const { return folder_; }
  // Readable when `serve` is due.
  int descriptor() const { return events_.get(); }
  // Whether it is due again shortly in any case.
  bool is_restless() const { return is_restless_; }
  void serve(const Handler& handle);

 private:
  void admit_newcomers();

  Folder folder_;
  std::string name_;
  Fd events_;
  Fd listener_;
  std::list<std::shared_ptr<Client>> clients_;
  bool is_restless_ = false;
};

// Why a process may not use the socket; nothing if it may.
std::optional<std::string> objection_to(const ucred& peer, uid_t owner);

}  // namespace aca::control
