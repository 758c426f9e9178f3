#pragma once

#include <sys/socket.h>

#include <string>

#include "aca/calls/plan.h"

namespace aca::sockets {

// A msghdr with all that says where it goes. The data stays in the task's own memory.
struct Message {
  static Result<Message> read(const Task& task, Remote address);

  Pin as_pin(std::size_t argument) const;
  // How much data it holds.
  std::size_t size(const Task& task) const;

  msghdr header{};
  std::string name;
  std::string control;
};

}  // namespace aca::sockets
