#pragma once

#include "aca/calls/needs.h"
#include "aca/calls/table.h"
#include "trap.h"

namespace aca {

class Decoder;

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

void decode_as_unsupported(Decoder& decoder);

namespace families {

// open.cpp
extern const Family kOpen, kOpenHow, kKernelWrite, kQuota;
// names.cpp
extern const Family kUnlink, kMkdir, kMknod, kSymlink, kLink, kRename;
// attributes.cpp
extern const Family kTruncate, kChmod, kChown, kSetTimes, kSetXattr, kSetXattrAt, kSetFileFlags;
// places.cpp
extern const Family kChdir, kChroot, kMount, kMoveMount, kUnmount, kPivotRoot, kPlacelessMount,
    kOpenTree, kSetNamespace, kUnshare;
// exec.cpp
extern const Family kExec;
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
    kSendMessage, kSendBatch;
// doors.cpp
extern const Family kUnsupported, kClone, kOpenByHandle, kFanotify, kUserfaultfd;

}  // namespace families
}  // namespace aca
