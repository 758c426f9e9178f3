// What a container runtime takes away from the first process.

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

using FilterCode = std::vector<sock_filter>;

// Makes `call` fail if one of `flags` is in the argument at `index`; with no flags, always.
void refuse_in(FilterCode& code, std::uint32_t call, std::uint32_t error, std::uint32_t index = 0,
               std::uint32_t flags = 0) {
  const std::uint32_t argument = offsetof(seccomp_data, args) + index * 8;
  const std::uint8_t otherwise = flags != 0 ? 1 : 0;
  code.insert(code.end(), {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                           BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
                           BPF_STMT(BPF_LD | BPF_W | BPF_ABS, argument),
                           BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, flags, 0, otherwise),
                           BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error)});
}

FilterCode container_filter() {
  FilterCode code;
  for (const std::uint32_t call :
       {SYS_unshare, SYS_setns, SYS_mount, SYS_umount2, SYS_pivot_root, SYS_open_tree, SYS_fsopen,
        SYS_pidfd_getfd, SYS_kcmp, SYS_bpf, SYS_perf_event_open, SYS_userfaultfd, SYS_fanotify_init,
        SYS_name_to_handle_at, SYS_io_uring_setup, SYS_keyctl}) {
    refuse_in(code, call, EPERM);
  }
  refuse_in(code, SYS_clone3, ENOSYS);
  refuse_in(code, SYS_landlock_create_ruleset, ENOSYS);
  refuse_in(code, SYS_clone, EPERM, 0, CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWPID | CLONE_NEWNET);
  refuse_in(code, SYS_seccomp, EINVAL, 1, SECCOMP_FILTER_FLAG_NEW_LISTENER);
  code.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));
  return code;
}

// in-container COMMAND...
// Root keeps the capabilities that Docker leaves by default.
int in_container(Arguments command) {
  constexpr std::uint64_t kKept = 0xa80425fb;
  for (int capability = 0; ::geteuid() == 0 && capability < 64; ++capability) {
    if ((kKept >> capability & 1) == 0 && ::prctl(PR_CAPBSET_READ, capability, 0, 0, 0) == 1) {
      must(::prctl(PR_CAPBSET_DROP, capability, 0, 0, 0), "dropping a capability");
    }
  }
  FilterCode code = container_filter();
  const sock_fprog filter{static_cast<unsigned short>(code.size()), code.data()};
  must(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), "no_new_privs");
  must(::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), "seccomp");
  exec(command);
}

const Tracee kInContainer("in-container", in_container);

}  // namespace
}  // namespace aca::tracee
