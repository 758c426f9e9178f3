#include "guise.h"

#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>

// Raw calls throughout: the C library's would change every thread. One that fails costs no safety,
// since the kernel checks the task's own call again.
namespace aca {
namespace {

constexpr CapabilityMask kSearching = 1U << CAP_DAC_OVERRIDE | 1U << CAP_DAC_READ_SEARCH;

void set_effective(const Capabilities& held, CapabilityMask effective) {
  const auto half = [&](int shift) {
    return __user_cap_data_struct{static_cast<__u32>(effective >> shift),
                                  static_cast<__u32>(held.permitted >> shift),
                                  static_cast<__u32>(held.inheritable >> shift)};
  };
  __user_cap_header_struct header{.version = _LINUX_CAPABILITY_VERSION_3};
  std::array data{half(0), half(32)};
  ::syscall(SYS_capset, &header, data.data());
}

}  // namespace

Guise::Guise(const Credentials& own, const Credentials& task)
    : own_(own),
      task_(task),
      // Either of the two opens every directory.
      effective_(
          own.capabilities.effective &
          ((task.capabilities.effective & kSearching) != 0 ? ~CapabilityMask{0} : ~kSearching)),
      differs_(effective_ != own.capabilities.effective || own.fsuid != task.fsuid ||
               own.fsgid != task.fsgid || own.groups != task.groups) {}

void Guise::wear(bool wanted) {
  if (!differs_ || wanted == worn_) {
    return;
  }
  worn_ = wanted;
  const Credentials& next = wanted ? task_ : own_;
  if (own_.groups != task_.groups) {
    ::syscall(SYS_setgroups, next.groups.size(), next.groups.data());
  }
  ::syscall(SYS_setfsgid, next.fsgid);
  ::syscall(SYS_setfsuid, next.fsuid);
  set_effective(own_.capabilities, wanted ? effective_ : own_.capabilities.effective);
}

}  // namespace aca
