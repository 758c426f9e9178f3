#include "policy/caitsith/checks.h"

#include <sys/socket.h>

#include <algorithm>
#include <array>

#include "policy/words.h"

namespace aca::caitsith {
namespace {

using Op = Operation;

// clang-format off
constexpr std::array<Check, kCheckCount> kChecks{{
  {"execute",                  Topic::Program, Op::Execute, "exec+ path+ argc envc argv envp"},
  {"environ",                  Topic::Program, Op::Execute, "name value exec+ path+ argc envc argv envp"},
  {"read",                     Topic::File,    Op::Read, "path+"},
  {"write",                    Topic::File,    Op::Write, "path+"},
  {"append",                   Topic::File,    Op::Append, "path+"},
  {"create",                   Topic::File,    Op::Create, "path^ perm"},
  {"truncate",                 Topic::File,    Op::Truncate, "path+"},
  {"getattr",                  Topic::File,    Op::Inspect, "path+"},
  {"unlink",                   Topic::File,    Op::Unlink, "path+"},
  {"rmdir",                    Topic::File,    Op::Rmdir, "path+"},
  {"mkdir",                    Topic::File,    Op::Mkdir, "path^ perm"},
  {"mkfifo",                   Topic::File,    Op::Mkfifo, "path^ perm"},
  {"mksock",                   Topic::File,    Op::Mksock, "path^ perm"},
  {"mkblock",                  Topic::File,    Op::Mkblock, "path^ perm dev_major dev_minor"},
  {"mkchar",                   Topic::File,    Op::Mkchar, "path^ perm dev_major dev_minor"},
  {"symlink",                  Topic::File,    Op::Symlink, "path^ target"},
  {"link",                     Topic::File,    Op::Link, "old_path+ new_path^"},
  {"rename",                   Topic::File,    Op::Rename, "old_path+ new_path+"},
  {"chmod",                    Topic::File,    Op::Chmod, "path+ perm"},
  {"chown",                    Topic::File,    Op::Chown, "path+ uid"},
  {"chgrp",                    Topic::File,    Op::Chown, "path+ gid"},
  {"ioctl",                    Topic::File,    Op::Ioctl, "path+ cmd"},
  {"chroot",                   Topic::File,    Op::Chroot, "path+"},
  {"unmount",                  Topic::Mount,   Op::Unmount, "path+ flags"},
  {"mount",                    Topic::Mount,   Op::Mount, "source+ target+ fstype flags data"},
  {"pivot_root",               Topic::Mount,   Op::PivotRoot, "new_root+ put_old+"},
  {"inet_stream_bind",         Topic::Inet,    Op::Bind, "ip port", SOCK_STREAM},
  {"inet_stream_listen",       Topic::Inet,    Op::Listen, "ip port", SOCK_STREAM},
  {"inet_stream_connect",      Topic::Inet,    Op::Connect, "ip port", SOCK_STREAM},
  {"inet_stream_accept",       Topic::Inet,    Op::Accept, "ip port", SOCK_STREAM},
  {"inet_dgram_bind",          Topic::Inet,    Op::Bind, "ip port", SOCK_DGRAM},
  {"inet_dgram_send",          Topic::Inet,    Op::Send, "ip port", SOCK_DGRAM},
  {"inet_dgram_recv",          Topic::Inet,    Op::Receive, "ip port", SOCK_DGRAM},
  {"inet_raw_bind",            Topic::Inet,    Op::Bind, "ip proto", SOCK_RAW},
  {"inet_raw_send",            Topic::Inet,    Op::Send, "ip proto", SOCK_RAW},
  {"inet_raw_recv",            Topic::Inet,    Op::Receive, "ip proto", SOCK_RAW},
  {"unix_stream_bind",         Topic::Unix,    Op::Bind, "addr", SOCK_STREAM},
  {"unix_stream_listen",       Topic::Unix,    Op::Listen, "addr", SOCK_STREAM},
  {"unix_stream_connect",      Topic::Unix,    Op::Connect, "addr", SOCK_STREAM},
  {"unix_stream_accept",       Topic::Unix,    Op::Accept, "addr", SOCK_STREAM},
  {"unix_seqpacket_bind",      Topic::Unix,    Op::Bind, "addr", SOCK_SEQPACKET},
  {"unix_seqpacket_listen",    Topic::Unix,    Op::Listen, "addr", SOCK_SEQPACKET},
  {"unix_seqpacket_connect",   Topic::Unix,    Op::Connect, "addr", SOCK_SEQPACKET},
  {"unix_seqpacket_accept",    Topic::Unix,    Op::Accept, "addr", SOCK_SEQPACKET},
  {"unix_dgram_bind",          Topic::Unix,    Op::Bind, "addr", SOCK_DGRAM},
  {"unix_dgram_send",          Topic::Unix,    Op::Send, "addr", SOCK_DGRAM},
  {"unix_dgram_recv",          Topic::Unix,    Op::Receive, "addr", SOCK_DGRAM},
  {"ptrace",                   Topic::Trace,   Op::Trace, "cmd domain"},
  {"signal",                   Topic::Other,   Op::Signal, "sig"},
  {"use_netlink_socket",       Topic::Other,   Op::UseNetlink},
  {"use_packet_socket",        Topic::Other,   Op::UsePacketSocket},
  {"use_reboot",               Topic::Other,   Op::Reboot},
  {"use_vhangup",              Topic::Other,   Op::HangUp},
  {"use_new_kernel",           Topic::Other,   Op::LoadKernel},
  {"use_kernel_module",        Topic::Other,   Op::ChangeModules},
  {"set_time",                 Topic::Other,   Op::SetClock},
  {"set_priority",             Topic::Other,   Op::SetPriority},
  {"set_hostname",             Topic::Other,   Op::SetHostName},
  {"modify_policy",            Topic::Other,   Op::ModifyPolicy},
  {"auto_domain_transition",   Topic::Domain,  Op::Count},
  {"manual_domain_transition", Topic::Domain,  Op::EnterDomain, "domain"},
}};
// clang-format on

consteval std::size_t index_of_check(std::string_view name) {
  return static_cast<std::size_t>(std::ranges::find(kChecks, name, &Check::name) - kChecks.begin());
}

constexpr auto kFirstChecks = [] {
  std::array<const Check*, static_cast<std::size_t>(Op::Count) + 1> first{};
  std::for_each(kChecks.rbegin(), kChecks.rend(), [&](const Check& check) {
    first.at(static_cast<std::size_t>(check.operation)) = &check;
  });
  return first;
}();

// The language has fewer words than there are operations.
Operation counted_as(Operation operation) {
  switch (operation) {
    case Op::Interpret:
    case Op::UseLoader:
      return Op::Read;
    case Op::StartAppending:
      return Op::Append;
    case Op::StopAppending:
      return Op::Write;
    default:
      return operation;
  }
}

const Check* socket_check_for(const Request& request) {
  const Address::Family family = request.address->family;
  const bool is_inet = family == Address::Family::Ipv4 || family == Address::Family::Ipv6;
  int type = request.socket_type;
  if (is_inet && type != SOCK_DGRAM && type != SOCK_RAW) {
    type = SOCK_STREAM;  // SCTP and the like are no way round the rules.
  }
  const auto* check = std::ranges::find_if(kChecks, [&](const Check& candidate) {
    return candidate.topic == (is_inet ? Topic::Inet : Topic::Unix) &&
           candidate.socket_type == type && candidate.is_raised_by(request.operation);
  });
  return check == kChecks.end() || family == Address::Family::Other ? nullptr : check;
}

}  // namespace

std::size_t Check::index() const {
  return static_cast<std::size_t>(this - kChecks.data());
}

bool Check::takes_transition() const {
  return this == &execute_check() || this == &automatic_transition_check() || socket_type != 0;
}

bool Check::follows_automatic_transition() const {
  return topic == Topic::File || topic == Topic::Mount || topic == Topic::Inet ||
         topic == Topic::Trace;
}

bool Check::is_raised_by(Operation raised) const {
  // A connect says where datagrams go, and with Fast Open a send makes a connection.
  return counted_as(raised) == operation || (operation == Op::Send && raised == Op::Connect) ||
         (operation == Op::Connect && raised == Op::Send && topic == Topic::Inet);
}

std::span<const Check, kCheckCount> all_checks() {
  return kChecks;
}

const Check* find_check(std::string_view name) {
  const auto* check = std::ranges::find(kChecks, name, &Check::name);
  return check == kChecks.end() ? nullptr : check;
}

const Check& parse_check(std::string_view name) {
  if (const Check* check = find_check(name)) {
    return *check;
  }
  std::array<std::string_view, kCheckCount> names;
  std::ranges::transform(kChecks, names.begin(), &Check::name);
  throw Error(unknown_word("operation", name, names));
}

const Check* check_for(const Request& request) {
  if (request.operation == Op::Supposed) {
    return &parse_check(request.supposition->operation);
  }
  const Check* check = kFirstChecks.at(static_cast<std::size_t>(counted_as(request.operation)));
  return check != nullptr && check->socket_type != 0 ? socket_check_for(request) : check;
}

const Check& execute_check() {
  return kChecks[index_of_check("execute")];
}

const Check& environ_check() {
  return kChecks[index_of_check("environ")];
}

const Check& chgrp_check() {
  return kChecks[index_of_check("chgrp")];
}

const Check& automatic_transition_check() {
  return kChecks[index_of_check("auto_domain_transition")];
}

}  // namespace aca::caitsith
