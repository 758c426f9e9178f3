#include "kind.h"

#include <netinet/in.h>

#include <algorithm>
#include <charconv>
#include <string>

#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "descriptor.h"

namespace aca::sockets {
namespace {

// A table of /proc/PID/net, by the columns that matter here.
struct SocketTable {
  std::string_view name;
  std::size_t inode_column;
  std::size_t kind_column;  // It ends in four hexadecimal digits.
};

std::string_view column_of(std::string_view line, std::size_t column) {
  for (;; --column) {
    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    const std::string_view word = line.substr(0, line.find(' '));
    if (column == 0) {
      return word;
    }
    line.remove_prefix(word.size());
  }
}

// The table of Unix sockets holds their names, and a name can forge a row. So this gives every
// row's answer, and the true one is among them.
std::vector<int> look_up_socket(const Task& task, const SocketTable& table, ino_t inode) {
  const auto text = read_file(proc_path(task.tid, table.name));
  const std::string wanted = std::to_string(inode);
  std::vector<int> values;
  for (std::string_view rest = text ? *text : std::string_view(); !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const std::string_view word = column_of(line, table.kind_column);
    if (column_of(line, table.inode_column) == wanted && word.size() >= 4) {
      std::from_chars(word.end() - 4, word.end(), values.emplace_back(), 16);
    }
  }
  return values;
}

std::vector<SocketKind> raw_kinds(const Task& task, std::string_view protocol, ino_t inode) {
  const SocketTable table{protocol.ends_with("v6") ? "net/raw6" : "net/raw", 9, 1};
  const std::vector<int> found = look_up_socket(task, table, inode);
  if (!found.empty()) {
    return {{SOCK_RAW, found.front()}};
  }
  std::vector<SocketKind> kinds;
  for (int number = 0; number <= IPPROTO_RAW; ++number) {
    kinds.push_back({SOCK_RAW, number});
  }
  return kinds;
}

std::vector<SocketKind> unix_kinds(const Task& task, ino_t inode) {
  // A socket of another network namespace has no true row.
  const auto theirs = stat_at(AT_FDCWD, proc_path(task.tid, "ns/net"));
  const auto ours = stat_at(AT_FDCWD, "/proc/self/ns/net");
  if (theirs && ours && theirs->id == ours->id) {
    if (const auto found = look_up_socket(task, {"net/unix", 6, 4}, inode); found.size() == 1) {
      return {{found.front()}};
    }
  }
  return {{SOCK_DGRAM}, {SOCK_SEQPACKET}, {SOCK_STREAM}};
}

}  // namespace

std::vector<SocketKind> possible_kinds(const Task& task, int descriptor) {
  const Result<FileId> socket = identify(task, descriptor);
  if (!socket && socket.error().code == EPERM) {
    throw TaskUnreadable();
  }
  const std::string protocol = socket ? protocol_name(task, descriptor) : "";
  if (protocol.starts_with("UDP") || protocol.starts_with("PING")) {
    return {{SOCK_DGRAM}};
  }
  const bool is_raw = protocol.starts_with("RAW");
  if (!is_raw && protocol != "UNIX" && protocol != "UNIX-DGRAM") {
    return {{SOCK_STREAM}};
  }
  if (const Fd copy = take(task, descriptor, *socket)) {
    return {{socket_option<int>(copy, SO_TYPE), socket_option<int>(copy, SO_PROTOCOL)}};
  }
  return is_raw ? raw_kinds(task, protocol, socket->inode) : unix_kinds(task, socket->inode);
}

void ask_by_kind(Decoder& decoder, Request request) {
  if (!decoder.wants_details(request.operation) ||
      request.address->family == Address::Family::Other) {
    decoder.ask(request);
    return;
  }
  decoder.hold_sharers_briefly();
  for (const SocketKind& kind : possible_kinds(decoder.task(), decoder.call.integer(0))) {
    request.socket_type = kind.type;
    request.protocol = kind.protocol;
    decoder.ask(request);
  }
}

}  // namespace aca::sockets
