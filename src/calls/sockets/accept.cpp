// The peer of a connection is known only once it has been accepted, and then any thread could use
// it. So the sharers are held from the accept until the verdict, and the waiting is done before.

#include <sys/syscall.h>

#include <csignal>

#include "aca/trace/memory.h"
#include "aca/trace/ptrace.h"
#include "address.h"
#include "calls/families.h"
#include "descriptor.h"
#include "listener.h"
#include "local_end.h"

namespace aca::sockets {
namespace {

// One accept call, over all the connections that it turns away.
class Acceptance {
 public:
  explicit Acceptance(Proceedings& proceedings)
      : proceedings_(proceedings), visit_(proceedings.visit()), task_(visit_.task()) {}

  Async<long> run() {
    long result = 0;
    do {
      goes_on_ = false;
      result = co_await wait_apart();
      if (result == 0) {
        result = co_await take_under_hold();
      }
    } while (goes_on_);
    co_return result;
  }

 private:
  // Gives 0 when the accept is due, or else its error.
  Async<long> wait_apart() {
    const Visit::Condition nobody_holds = [this] { return task_.table.holder == nullptr; };
    for (may_block_ = false; !may_block_;) {
      Result<Fd> socket = co_await borrow(visit_, visit_.call().integer(0));
      if (!socket) {
        const long error = co_await give_up(socket.error());
        co_return error;
      }
      const Listener listener(std::move(*socket), start_);
      has_time_out_ = listener.has_time_out();
      // One connection wakes all who wait for it, and only the first should hold the rest.
      co_await visit_.until(nobody_holds);
      if (listener.is_ready()) {
        break;
      }
      if (listener.has_run_out()) {
        co_return -EAGAIN;
      }
      // With no hold, which would wake other threads to take the signal.
      if (has_signal_waiting(task_)) {
        co_return has_time_out_ ? kRestartIfUnhandled : kRestartIfAsked;
      }
      const bool has_waited = co_await listener.wait(visit_);
      may_block_ = !has_waited;
    }
    co_return 0;
  }

  Async<long> give_up(Errno error) {
    const Proceedings::Decode decode = [&](Decoder& decoder) { fail_unseen(decoder, error); };
    const long result = co_await proceedings_.run_part(decode);
    co_return result;
  }

  Async<long> take_under_hold() {
    const Proceedings::Decode decode = [this](Decoder& decoder) {
      decoder.hold_sharers();
      // Nor may another process help itself to the descriptor.
      decoder.plan.claims.rely_on(kProcessMemory);
      decoder.plan.perform = [this](Proceedings&, const Plan&) { return take(); };
    };
    const long result = co_await proceedings_.run_part(decode);
    co_return result;
  }

  Async<long> take() {
    SystemCall call = visit_.call();
    call.arguments[1] = call.arguments[2] = 0;
    const long result =
        co_await visit_.run(call, may_block_ ? Visit::Patience::Usual : Visit::Patience::None);
    if (!may_block_ && (result == -EINTR || result == kRestartIfAsked)) {
      // Either a signal has come, or another process was quicker.
      goes_on_ = !has_signal_waiting(task_);
      co_return has_time_out_ ? kRestartIfUnhandled : kRestartIfAsked;
    }
    if (is_failure(result)) {
      co_return result;
    }
    const long error = co_await admit(static_cast<int>(result));
    if (error != 0) {
      co_await withdraw(static_cast<int>(result));
    }
    co_return error != 0 ? error : result;
  }

  // Gives 0 if the program may have the connection.
  Async<long> admit(int connection) {
    const Result<Fd> socket = co_await borrow(visit_, connection);
    const Result<std::string> peer = socket ? peer_name(*socket) : socket.error();
    if (!peer) {
      const long error = co_await give_up(peer.error());
      co_return error;
    }
    const Proceedings::Decode decode = [&](Decoder& decoder) { ask(decoder, *socket, *peer); };
    const long refusal = co_await proceedings_.run_part(decode);
    if (refusal == 0) {
      co_return tell_peer(*peer);
    }
    // A reset tells the peer at once, and leaves nothing behind.
    const linger abrupt{.l_onoff = 1};
    ::setsockopt(socket->get(), SOL_SOCKET, SO_LINGER, &abrupt, sizeof abrupt);
    goes_on_ = true;
    co_return refusal;
  }

  void ask(Decoder& decoder, const Fd& socket, const std::string& peer) const {
    Request request{.operation = Operation::Accept,
                    .address = decoder.keep_address(parse_address(peer)),
                    .socket_type = socket_option<int>(socket, SO_TYPE)};
    if (family_of(peer) == AF_UNIX) {
      const auto own = local_name(socket);
      const auto listener = identify(task_, visit_.call().integer(0));
      request.listener = decoder.keep_address(parse_address(own ? *own : ""));
      request.object = listener ? file_of(decoder, *listener, *request.listener) : nullptr;
    }
    decoder.ask(request);
    decoder.plan.answer = 0;
  }

  long tell_peer(std::string_view peer) const {
    const SystemCall& call = visit_.call();
    if (call.pointer(1) == Remote::Null) {
      return 0;
    }
    const auto room = read_value<int>(task_, call.pointer(2));
    if (!room || *room < 0) {
      return room ? -EINVAL : -EFAULT;
    }
    const bool is_told =
        write_bytes(task_, call.pointer(1), peer.substr(0, static_cast<std::size_t>(*room))) &&
        write_bytes(task_, call.pointer(2), bytes_of(static_cast<int>(peer.size())));
    return is_told ? 0 : -EFAULT;
  }

  Async<bool> withdraw(int connection) {
    const SystemCall close{SYS_close, {to_word(connection)}};
    co_await visit_.run(close);
    // A filter of the task's own can keep the call from running.
    if (const auto left = identify(task_, connection); left || left.error().code != EBADF) {
      ::kill(task_.pid, SIGKILL);
      throw TaskGone();
    }
    co_return true;
  }

  Proceedings& proceedings_;
  Visit& visit_;
  Task& task_;
  Clock::time_point start_ = Clock::now();
  bool may_block_ = false;
  bool has_time_out_ = false;
  bool goes_on_ = false;
};

Async<long> accept_allowed(Proceedings& proceedings) {
  Acceptance acceptance(proceedings);
  const long result = co_await acceptance.run();
  co_return result;
}

Trap trap_accept(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.wants(Operation::Accept));
}

void decode_accept(Decoder& decoder) {
  // The kernel rejects any other flag before it looks for a connection.
  if ((decoder.flags() & ~std::uint32_t{SOCK_CLOEXEC | SOCK_NONBLOCK}) == 0) {
    decoder.judge_in_parts(accept_allowed);
  }
}

}  // namespace
}  // namespace aca::sockets

namespace aca {

const Family families::kAccept{sockets::trap_accept, sockets::decode_accept};

}  // namespace aca
