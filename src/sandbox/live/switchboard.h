#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "aca/control/server.h"
#include "steering.h"

namespace aca {

// Takes orders from the socket to the steering, and answers and news back.
class Switchboard {
 public:
  explicit Switchboard(Steering& steering);

  int descriptor() const { return server_.descriptor(); }
  bool is_restless() const { return server_.is_restless() || !kept_back_.empty(); }
  void serve();
  // To each `actl --notify` that has not been told for a minute.
  void announce(const std::function<std::string()>& denial);

 private:
  using Client = std::shared_ptr<control::Client>;

  struct KeptBack {
    std::weak_ptr<control::Client> client;
    Steering::Result result;
  };
  struct Subscriber {
    std::weak_ptr<control::Client> client;
    Clock::time_point quiet_until;
  };

  bool take_request(const Client& client);
  Steering::Result obey(const Client& client, const control::Words& order);

  Steering& steering_;
  control::Server server_;
  std::vector<KeptBack> kept_back_;
  std::vector<Subscriber> subscribers_;
};

}  // namespace aca
