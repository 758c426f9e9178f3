#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// failing CALL ERRNO [CALL ERRNO]... -- COMMAND...
// Runs the command as on an older kernel or in a container. An ERRNO of 0 fakes success,
// and a whole SECCOMP_RET_ value is taken as it is.
int failing(Arguments arguments) {
  std::vector<sock_filter> code{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr))};
  for (; std::string_view(arguments[0]) != "--"; arguments = arguments.subspan(2)) {
    if (const auto call = call_number(arguments[0])) {
      const auto error = static_cast<std::uint32_t>(number(arguments[1]));
      code.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<std::uint32_t>(*call), 0, 1));
      code.push_back(
          BPF_STMT(BPF_RET | BPF_K, error > SECCOMP_RET_DATA ? error : SECCOMP_RET_ERRNO | error));
    }
  }
  code.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));
  const sock_fprog filter{static_cast<unsigned short>(code.size()), code.data()};
  must(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), "no_new_privs");
  must(::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), "seccomp");
  exec(arguments.subspan(1));
}

const Tracee kFailing("failing", failing);

}  // namespace
}  // namespace aca::tracee
