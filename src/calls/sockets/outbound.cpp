// Calls that name the peer. An address is judged by its bytes, so it does not matter which socket
// the descriptor is by the time that the call runs.

#include <sys/syscall.h>
#include <sys/uio.h>

#include <algorithm>

#include "aca/trace/memory.h"
#include "address.h"
#include "calls/families.h"
#include "descriptor.h"
#include "detours.h"
#include "message.h"

namespace aca::sockets {
namespace {

constexpr std::size_t kSendToAddress = 4;

Trap trap_outbound(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.wants(Operation::Connect) || needs.wants(Operation::Send) ||
                       needs.wants(Operation::ReachSocket));
}

void decode_connect(Decoder& decoder) {
  if (auto bytes = read_address(decoder, 1)) {
    // AF_UNSPEC only dissolves a connection.
    const bool has_peer = family_of(*bytes) != AF_UNSPEC;
    pin_address(decoder, 1, has_peer ? ask_to_reach(decoder, Operation::Connect, *bytes) : *bytes);
  }
}

bool ignores_address(std::string_view protocol, const Decoder& decoder) {
  return (protocol.starts_with("TCP") || protocol.starts_with("MPTCP")) &&
         !decoder.has_flag(MSG_FASTOPEN);
}

// Gives the address to send with; empty for none. What the socket would ignore is left out, and
// what it would guess is spelt out, so that the call means the same to any other socket.
std::string ask_to_send(Decoder& decoder, std::string bytes) {
  if (bytes.size() < sizeof(sa_family_t)) {
    return bytes;
  }
  const std::string protocol = protocol_name(decoder.task(), decoder.call.integer(0));
  if (ignores_address(protocol, decoder)) {
    return {};
  }
  if (family_of(bytes) == AF_UNSPEC) {
    if (protocol.starts_with("UDP") && protocol.ends_with("v6")) {
      return {};
    }
    if (protocol.starts_with("UDP") || protocol.starts_with("RAW")) {
      bytes = with_family(std::move(bytes), protocol.ends_with("v6") ? AF_INET6 : AF_INET);
    } else {
      decoder.fail(protocol.starts_with("TCP") ? EOPNOTSUPP : EINVAL);
      return {};
    }
  }
  return ask_to_reach(decoder,
                      decoder.has_flag(MSG_FASTOPEN) ? Operation::Connect : Operation::Send,
                      std::move(bytes));
}

Trap trap_send_to(const CallRow& row, const Needs& needs) {
  if (trap_outbound(row, needs).clauses.empty()) {
    return Trap::never();
  }
  WordTest upper_half = is_not(kSendToAddress, 0);
  upper_half.upper_half = true;
  return {{{is_not(kSendToAddress, 0)}, {upper_half}}};
}

void decode_send_to(Decoder& decoder) {
  if (auto given = read_address(decoder, kSendToAddress)) {
    if (std::string bytes = ask_to_send(decoder, std::move(*given)); bytes.empty()) {
      decoder.plan.pinned.call.arguments[kSendToAddress] = 0;
      decoder.plan.needs_arena = true;  // Or the call would pass as it is.
    } else {
      pin_address(decoder, kSendToAddress, std::move(bytes));
    }
  }
}

// A stream has one peer, and with no sharers the descriptor stays that stream.
bool goes_to_known_peer(const Decoder& decoder) {
  if (decoder.task().has_sharers()) {
    return false;
  }
  const std::string protocol = protocol_name(decoder.task(), decoder.call.integer(0));
  return ignores_address(protocol, decoder) || protocol == "UNIX-STREAM" || protocol == "NETLINK";
}

void ask_to_send(Decoder& decoder, Result<Message> message) {
  if (!message) {
    decoder.fail(message.error().code);
    return;
  }
  message->name = ask_to_send(decoder, std::move(message->name));
  shut_detours(decoder, message->control);
  decoder.plan.pinned.pins.push_back(message->as_pin(1));
}

void decode_send_message(Decoder& decoder) {
  if (!goes_to_known_peer(decoder)) {
    ask_to_send(decoder, Message::read(decoder.task(), decoder.call.pointer(1)));
  }
}

// Sends one entry of a batch and writes its length back. Gives 0, or the error; EAGAIN for an
// entry that went out only in part, which also counts as `sent`.
Async<long> send_entry(Proceedings& proceedings, long& sent) {
  Task& task = proceedings.visit().task();
  const Remote entry =
      proceedings.visit().call().pointer(1) + static_cast<std::size_t>(sent) * sizeof(mmsghdr);
  std::size_t size = 0;
  const Proceedings::Decode decode = [&](Decoder& decoder) {
    Result<Message> message = Message::read(task, entry);
    size = message ? message->size(task) : 0;
    const auto own_flags = to_word(message ? message->header.msg_flags & MSG_EOR : 0);
    decoder.plan.pinned.call = {SYS_sendmsg,
                                {decoder.call.arguments[0], 0, decoder.flags() | own_flags}};
    ask_to_send(decoder, std::move(message));
  };
  long result = 0;
  do {
    task.is_interrupted = false;
    result = co_await proceedings.run_part(decode);
  } while (sent > 0 && task.is_interrupted && (will_restart(result) || result == -EINTR));

  if (is_failure(result)) {
    co_return result;
  }
  const auto length = static_cast<unsigned>(result);
  if (!write_bytes(task, entry + offsetof(mmsghdr, msg_len), bytes_of(length))) {
    co_return -EFAULT;
  }
  ++sent;
  co_return length < size ? -EAGAIN : 0;
}

// The kernel would write each length into the batch, which it cannot do in the arena.
Async<long> send_batch(Proceedings& proceedings) {
  const long count =
      std::min<unsigned>(static_cast<unsigned>(proceedings.visit().call().integer(2)), UIO_MAXIOV);
  long sent = 0;
  long failure = 0;
  while (sent < count && failure == 0) {
    failure = co_await send_entry(proceedings, sent);
  }
  co_return sent > 0 ? sent : failure;
}

void decode_send_batch(Decoder& decoder) {
  if (decoder.call.integer(2) != 0 && !goes_to_known_peer(decoder)) {
    decoder.judge_in_parts(send_batch);
  }
}

}  // namespace
}  // namespace aca::sockets

namespace aca {

const Family families::kConnect{sockets::trap_outbound, sockets::decode_connect};
const Family families::kSendTo{sockets::trap_send_to, sockets::decode_send_to};
const Family families::kSendMessage{sockets::trap_outbound, sockets::decode_send_message};
const Family families::kSendBatch{sockets::trap_outbound, sockets::decode_send_batch};

}  // namespace aca
