#pragma once

#include <vector>

#include "calls/decoder.h"

namespace aca::sockets {

struct SocketKind {
  int type = 0;
  int protocol = 0;  // Of a raw socket.
};

// Several if we cannot tell which. Whatever carries no IP or Unix datagrams counts as a stream.
std::vector<SocketKind> possible_kinds(const Task& task, int descriptor);

// Asks about the socket in the call's first argument, with its kind if a policy wants that.
void ask_by_kind(Decoder& decoder, Request request);

}  // namespace aca::sockets
