#pragma once

#include <memory>
#include <string_view>

#include "aca/calls/needs.h"
#include "aca/calls/table.h"
#include "trap.h"

namespace aca {

class Decoder;
class TaskInvocation;
struct Location;

// Calls that are trapped and decoded alike. A task's own filter can trap what ours would not, so
// `decode` checks the arguments again.
struct Family {
  Trap (*trap)(const CallRow& row, const Needs& needs);
  void (*decode)(Decoder& decoder);
  bool is_about_time = false;
};

inline Trap always(const CallRow& /*row*/, const Needs& /*needs*/) {
  return Trap::always();
}

// When a call goes to the listener, if there is one.
std::optional<Trap::Clause> notifying_clause(const CallRow& row);

template <Operation kOperation>
Trap if_wanted(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.wants(kOperation));
}

void decode_as_unsupported(Decoder& decoder);
// For a program with its interpreters and its loader.
void ask_to_execute(Decoder& decoder, const Location& location,
                    std::shared_ptr<TaskInvocation> strings);
// The process that a pidfd or a directory of /proc stands for; 0 for any other descriptor.
pid_t target_of_descriptor(Decoder& decoder, int descriptor);
// What setting or removing an extended attribute of this name amounts to.
Operation change_of_attribute(std::string_view name);
// For a row of kSetCredentials.
EventType event_type_of_credentials(const CallRow& row);
// About the call's first file, if the policy wants that.
void ask_to_examine(Decoder& decoder, bool follows, std::uint64_t resolve = 0);
// For fcntl and ioctl requests that say whom a descriptor is to signal, by a pointer.
void decode_signal_owner(Decoder& decoder);
// For F_SETFL.
void decode_status_flags(Decoder& decoder);
// Pins and reads the arguments of mount(2) other than its place.
const MountDetails* pin_mount_details(Decoder& decoder);
// What mmap and ioctl have to do with a file's content.
void add_mapping_trap(Trap& trap, const Needs& needs);
void decode_mapped_file(Decoder& decoder);
void add_cloning_trap(Trap& trap, const Needs& needs);
void decode_ioctl_transfer(Decoder& decoder);

namespace families {

// open.cpp
extern const Family kOpen, kOpenHow, kKernelWrite, kQuota;
// names.cpp
extern const Family kUnlink, kMkdir, kMknod, kSymlink, kLink, kRename;
// attributes.cpp
extern const Family kTruncate, kChmod, kChown, kSetTimes, kSetXattr, kSetXattrAt, kSetFileFlags;
// examine.cpp
extern const Family kStat, kExamine, kWatch, kNameToHandle;
// places.cpp
extern const Family kChdir, kChroot, kMount, kSetMountAttributes, kMoveMount, kUnmount, kPivotRoot,
    kPlacelessMount, kOpenTree, kSetNamespace, kUnshare;
// exec.cpp
extern const Family kExec;
// transfers.cpp
extern const Family kTransfer, kRead, kMoveData, kSpliceMemory, kSubmit, kSwapDescriptor;
// ioctl.cpp
extern const Family kIoctl;
// own_process.cpp
extern const Family kSetCredentials, kPrctl, kSeccomp, kLandlock;
// memory_guard.cpp
extern const Family kMap, kChangeMapping, kRemap, kAttachShared, kAdviseProcess;
// other_processes.cpp
extern const Family kPtrace, kReachMemory, kProfile, kTakeDescriptor, kKill, kKillThread,
    kKillByDescriptor, kSetLimit, kFcntl;
// clock_reads.cpp
extern const Family kReadTime, kReadTimeOfDay, kReadClock;
// deadlines.cpp
extern const Family kSleep, kFutex, kFutexWaitMany, kFutexWait, kQueueWait, kSetTimer,
    kSetTimerFile;
// sockets/
extern const Family kSocket, kSocketOption, kBind, kListen, kAccept, kConnect, kSendTo,
    kSendMessage, kSendBatch, kReceive, kSplice, kAsyncInput;
// machine.cpp
extern const Family kReboot, kHangUp, kLoadKernel, kChangeModules, kSetClock, kAdjustClock,
    kSetPriority, kSetHostName, kIpc;
// events/processes.cpp
extern const Family kFork, kDuplicate, kPipe;
// doors.cpp
extern const Family kUnsupported, kClone, kOpenByHandle, kFanotify, kUserfaultfd;

}  // namespace families
}  // namespace aca
