#include "identity.h"

#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/capability_text.h"
#include "aca/trace/proc.h"
#include "capability_sets.h"

// Raw calls throughout: the C library's would change every thread.
namespace aca {
namespace {

constexpr CapabilityMask kChangingIds = capability_bit(CAP_SETUID) | capability_bit(CAP_SETGID);

bool can_change_ids(const Credentials& own) {
  return (own.capabilities.effective & kChangingIds) == kChangingIds;
}

bool runs_as_root(const RunOptions& options) {
  return (options.user ? options.user->uid : ::geteuid()) == 0;
}

std::string names_of(CapabilityMask mask) {
  const std::string text = describe_capabilities({.permitted = mask});
  return text.starts_with('=') ? "some of those" : text.substr(0, text.find('='));
}

void set_own_capabilities(const Capabilities& capabilities) {
  CapabilitySets sets(capabilities);
  if (::syscall(SYS_capset, &sets.header, sets.halves.data()) != 0) {
    throw_errno("cannot set the capabilities");
  }
}

// The capabilities stay as they are.
void change_ids(const Account& user, const Credentials& own) {
  if (::prctl(PR_SET_KEEPCAPS, 1, 0, 0, 0) != 0 ||
      ::syscall(SYS_setgroups, user.groups.size(), user.groups.data()) != 0 ||
      ::syscall(SYS_setresgid, user.gid, user.gid, user.gid) != 0 ||
      ::syscall(SYS_setresuid, user.uid, user.uid, user.uid) != 0) {
    throw_errno("cannot become the user " + escape(user.name));
  }
  set_own_capabilities(own.capabilities);
}

void lower_bounding_set(CapabilityMask kept) {
  for (int number = 0; ::prctl(PR_CAPBSET_READ, number, 0, 0, 0) >= 0; ++number) {
    if ((kept & capability_bit(number)) == 0 && ::prctl(PR_CAPBSET_DROP, number, 0, 0, 0) != 0) {
      throw_errno("cannot lower the bounding set of capabilities");
    }
  }
}

void raise_ambient_set(CapabilityMask wanted) {
  for (const int number : capabilities_in(wanted)) {
    if (::prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, number, 0, 0) != 0) {
      throw_errno("cannot pass on " + names_of(capability_bit(number)));
    }
  }
}

}  // namespace

void check_identity(const RunOptions& options, const Credentials& own) {
  if (options.user && options.user->uid != own.uid && !can_change_ids(own)) {
    throw Error(fmt::format("--user: only root, with CAP_SETUID and CAP_SETGID, can become {}",
                            escape(options.user->name)));
  }
  const Capabilities wanted = options.capabilities.value_or(Capabilities());
  if (const CapabilityMask idle = wanted.effective & ~wanted.permitted) {
    throw Error(
        fmt::format("--caps: {} cannot be effective unless permitted; write =ep", names_of(idle)));
  }
  if (const CapabilityMask missing =
          (wanted.permitted | wanted.inheritable) & ~own.capabilities.permitted) {
    throw Error(fmt::format("--caps: acarun does not hold {}, and can only take capabilities away",
                            names_of(missing)));
  }
}

std::optional<Capabilities> first_ceiling(const RunOptions& options) {
  std::optional<Capabilities> ceiling = options.capabilities;
  if (ceiling && !runs_as_root(options)) {
    // Any other user's outlast an exec only in the ambient set, which needs them inheritable.
    ceiling->inheritable |= ceiling->permitted;
  }
  return ceiling;
}

void assume_identity(const Setup& setup) {
  const RunOptions& options = setup.options;
  if (!options.user && !options.capabilities) {
    return;
  }
  const Credentials own = read_credentials(::getpid());
  if (options.user && can_change_ids(own)) {
    change_ids(*options.user, own);
  }
  const std::optional<Capabilities> ceiling = first_ceiling(options);
  if (ceiling && (own.capabilities.effective & capability_bit(CAP_SETPCAP)) != 0) {
    // Nothing outside the bounding set can become inheritable.
    set_own_capabilities(
        {own.capabilities.effective, own.capabilities.permitted, ceiling->inheritable});
    lower_bounding_set(ceiling->permitted);
  }
  if (ceiling || !runs_as_root(options)) {
    const Capabilities kept = ceiling.value_or(Capabilities());
    // A filter without no_new_privs takes this. The exec drops it.
    const CapabilityMask lent = setup.allows_setuid ? capability_bit(CAP_SYS_ADMIN) : 0;
    set_own_capabilities({kept.effective | lent, kept.permitted | lent, kept.inheritable});
    raise_ambient_set(runs_as_root(options) ? 0 : kept.permitted);
  }
  if (setup.needs.needs_dumpable_tasks) {
    ::prctl(PR_SET_DUMPABLE, 1, 0, 0, 0);  // A change of ids has switched it off.
  }
}

void follow_identity(const Setup& setup) {
  if (!setup.options.user || !setup.needs.needs_dumpable_tasks) {
    return;
  }
  if (const Credentials own = read_credentials(::getpid()); can_change_ids(own)) {
    change_ids(*setup.options.user, own);
    ::prctl(PR_SET_DUMPABLE, 0, 0, 0, 0);  // Whatever fs.suid_dumpable says.
  }
}

}  // namespace aca
