// A datagram's sender is judged before the task gets any of it: we peek at the one that comes next,
// and drop it if it is denied. No other task receives between the peek and the task's own call.

#include <poll.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include <algorithm>

#include "aca/trace/memory.h"
#include "address.h"
#include "calls/families.h"
#include "descriptor.h"
#include "kind.h"
#include "listener.h"
#include "local_end.h"

namespace aca::sockets {
namespace {

// Claimed like a name.
constexpr std::string_view kNextDatagram = "(next datagram)";

bool has_datagrams(int type) {
  return type == SOCK_DGRAM || type == SOCK_RAW;
}

bool may_have_datagrams(Decoder& decoder, std::size_t argument) {
  decoder.hold_sharers_briefly();
  return std::ranges::any_of(possible_kinds(decoder.task(), decoder.call.integer(argument)),
                             [](const SocketKind& kind) { return has_datagrams(kind.type); });
}

bool has_been_shut_down(const Fd& socket) {
  pollfd watched{socket.get(), POLLRDHUP};
  return ::poll(&watched, 1, 0) > 0 && (watched.revents & POLLRDHUP) != 0;
}

// The receiving of one datagram, over all those that are dropped first.
class Reception {
 public:
  Reception(Proceedings& proceedings, const SystemCall& call, std::uint32_t flags)
      : proceedings_(proceedings), visit_(proceedings.visit()), call_(call), flags_(flags) {}

  Async<long> run() {
    const Proceedings::Decode decode = [this](Decoder& decoder) {
      decoder.hold_sharers();
      decoder.plan.claims.change(kNextDatagram);
      decoder.plan.perform = [this](Proceedings&, const Plan&) { return take(); };
    };
    for (;;) {
      const long result = co_await proceedings_.run_part(decode);
      if (!empty_) {
        co_return result;
      }
      const long error = co_await wait_apart();
      if (error != 0) {
        co_return error == -ESHUTDOWN ? 0 : error;
      }
    }
  }

 private:
  // Gives 0 when it is time to look again.
  Async<long> wait_apart() {
    const bool is_at_end = has_been_shut_down(empty_);
    const Listener socket(std::move(empty_), start_);
    if ((flags_ & MSG_DONTWAIT) != 0 || socket.has_run_out()) {
      co_return -EAGAIN;
    }
    if (is_at_end) {
      co_return -ESHUTDOWN;
    }
    if (has_signal_waiting(visit_.task())) {
      co_return socket.has_time_out() ? kRestartIfUnhandled : kRestartIfAsked;
    }
    const bool has_waited = co_await socket.wait(visit_);
    // Unasked-for news, such as a queued error, ends every poll at once.
    if (!has_waited || ++idle_rounds_ > 1) {
      const auto due = Clock::now() + std::chrono::milliseconds(1);
      const Visit::Condition is_due = [due] { return Clock::now() >= due; };
      co_await visit_.until(is_due);
    }
    co_return 0;
  }

  Async<long> take() {
    Result<Fd> socket = co_await borrow(visit_, call_.integer(0));
    if (!socket) {
      const Proceedings::Decode decode = [&](Decoder& decoder) {
        fail_unseen(decoder, socket.error());
      };
      const long error = co_await proceedings_.run_part(decode);
      co_return error;
    }
    if (is_judged(*socket)) {
      const long error = co_await skip_denied(*socket);
      if (error != 0) {
        empty_ = error == -EAGAIN ? std::move(*socket) : Fd();
        co_return error;
      }
    }
    const long result = co_await visit_.run(call_);
    co_return result;
  }

  bool is_judged(const Fd& socket) const {
    const int family = socket_option<int>(socket, SO_DOMAIN);
    const bool is_ip = family == AF_INET || family == AF_INET6;
    return has_datagrams(socket_option<int>(socket, SO_TYPE)) &&
           (family == AF_UNIX || (is_ip && (flags_ & MSG_ERRQUEUE) == 0));
  }

  // Gives 0 once the next datagram is allowed. A flood of denied ones counts as none for now.
  Async<long> skip_denied(const Fd& socket) {
    constexpr int kMostInOneTurn = 64;
    for (int dropped = 0; dropped < kMostInOneTurn; ++dropped) {
      sockaddr_storage name{};
      socklen_t size = sizeof name;
      if (::recvfrom(socket.get(), nullptr, 0, MSG_PEEK | MSG_DONTWAIT,
                     reinterpret_cast<sockaddr*>(&name), &size) < 0) {
        co_return -errno;
      }
      const Address sender = size == 0 ? Address{.family = Address::Family::UnixUnnamed}
                                       : parse_address(bytes_of(name).substr(0, size));
      const Proceedings::Decode decode = [&](Decoder& decoder) {
        decoder.ask({.operation = Operation::Receive,
                     .address = decoder.keep_address(sender),
                     .socket_type = socket_option<int>(socket, SO_TYPE),
                     .protocol = socket_option<int>(socket, SO_PROTOCOL)});
        decoder.plan.answer = 0;
      };
      const long refusal = co_await proceedings_.run_part(decode);
      if (refusal == 0) {
        co_return 0;
      }
      ::recv(socket.get(), nullptr, 0, MSG_DONTWAIT);
      idle_rounds_ = 0;
    }
    co_return -EAGAIN;
  }

  Proceedings& proceedings_;
  Visit& visit_;
  SystemCall call_;
  std::uint32_t flags_;
  Clock::time_point start_ = Clock::now();
  // The socket, if it had nothing for the task.
  Fd empty_;
  int idle_rounds_ = 0;
};

Async<long> receive_one(Proceedings& proceedings, SystemCall call, std::uint32_t flags) {
  Reception reception(proceedings, call, flags);
  const long result = co_await reception.run();
  co_return result;
}

// As in the kernel, the time limit is looked at only after each datagram.
Async<long> receive_batch(Proceedings& proceedings, std::uint32_t flags) {
  const Task& task = proceedings.visit().task();
  const SystemCall batch = proceedings.visit().call();
  const Remote limit_at = batch.pointer(4);
  const auto limit = limit_at == Remote::Null ? timespec{} : read_value<timespec>(task, limit_at);
  if (!limit || limit->tv_sec < 0 || limit->tv_nsec < 0 || limit->tv_nsec >= std::nano::den) {
    co_return limit ? -EINVAL : -EFAULT;
  }
  const auto deadline = Clock::now() + std::chrono::seconds(std::min(limit->tv_sec, 1L << 32)) +
                        std::chrono::nanoseconds(limit->tv_nsec);
  const long count = static_cast<unsigned>(batch.integer(2));
  for (long received = 0; received < count;) {
    const Remote entry = batch.pointer(1) + static_cast<std::size_t>(received) * sizeof(mmsghdr);
    const SystemCall one{SYS_recvmmsg, {batch.arguments[0], to_word(entry), 1, flags}};
    const long result = co_await receive_one(proceedings, one, flags);
    if (result != 1) {
      co_return received > 0 ? received : result;
    }
    ++received;
    flags |= (flags & MSG_WAITFORONE) != 0 ? MSG_DONTWAIT : 0;
    if (limit_at != Remote::Null) {
      const long left = std::max(std::chrono::nanoseconds(deadline - Clock::now()).count(), 0L);
      write_bytes(task, limit_at, bytes_of(timespec{left / std::nano::den, left % std::nano::den}));
      if (left == 0) {
        co_return received;
      }
    }
  }
  co_return count;
}

void decode_receive(Decoder& decoder) {
  const SystemCall& call = decoder.call;
  const bool is_positioned = call.number == SYS_preadv2 && call.arguments[3] != to_word(-1);
  const bool asks_nothing =
      (call.number == SYS_read || call.number == SYS_readv) && call.arguments[2] == 0;
  if (is_positioned || asks_nothing || !may_have_datagrams(decoder, 0)) {
    return;
  }
  decoder.plan.rivals.clear();  // Each part holds them for itself.
  const bool is_hasty = call.number == SYS_preadv2 && (call.integer(5) & RWF_NOWAIT) != 0;
  const std::uint32_t flags = is_hasty ? std::uint32_t{MSG_DONTWAIT} : decoder.flags();
  decoder.judge_in_parts([call, flags](Proceedings& proceedings) {
    return call.number == SYS_recvmmsg ? receive_batch(proceedings, flags)
                                       : receive_one(proceedings, call, flags);
  });
}

// As on a kernel that cannot splice from such a socket.
void decode_splice(Decoder& decoder) {
  if (may_have_datagrams(decoder, *decoder.row.first.descriptor)) {
    decoder.fail(EINVAL);
  }
}

}  // namespace
}  // namespace aca::sockets

namespace aca {

const Family families::kReceive{if_wanted<Operation::Receive>, sockets::decode_receive};
const Family families::kSplice{if_wanted<Operation::Receive>, sockets::decode_splice};
const Family families::kAsyncInput{if_wanted<Operation::Receive>, decode_as_unsupported};

}  // namespace aca
