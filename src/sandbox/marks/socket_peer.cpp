#include "socket_peer.h"

#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <linux/unix_diag.h>
#include <sys/socket.h>

#include <cstdint>

namespace aca {

std::optional<FileId> peer_of_socket(const FileId& socket) {
  constexpr std::uint32_t kNoCookie = ~0U;
  const struct {
    nlmsghdr header;
    unix_diag_req body;
  } question{{.nlmsg_len = sizeof question,
              .nlmsg_type = SOCK_DIAG_BY_FAMILY,
              .nlmsg_flags = NLM_F_REQUEST},
             {.sdiag_family = AF_UNIX,
              .udiag_ino = static_cast<std::uint32_t>(socket.inode),
              .udiag_show = UDIAG_SHOW_PEER,
              .udiag_cookie = {kNoCookie, kNoCookie}}};
  // What was asked for comes before the attributes that every answer has.
  struct {
    nlmsghdr header;
    unix_diag_msg body;
    nlattr attribute;
    std::uint32_t peer;
  } answer{};

  const Fd kernel(::socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG));
  const bool is_told =
      kernel && ::send(kernel.get(), &question, sizeof question, 0) >= 0 &&
      ::recv(kernel.get(), &answer, sizeof answer, MSG_DONTWAIT) == sizeof answer &&
      answer.header.nlmsg_type == SOCK_DIAG_BY_FAMILY &&
      answer.attribute.nla_type == UNIX_DIAG_PEER && answer.peer != 0;
  return is_told ? std::optional(FileId{socket.device, answer.peer}) : std::nullopt;
}

}  // namespace aca
