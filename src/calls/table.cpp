#include "aca/calls/table.h"

#include <fcntl.h>

#include <algorithm>

#include "aca/trace/arch.h"
#include "families.h"

namespace aca {
namespace {

using namespace families;

constexpr int kNo = CallRow::kAbsent;
constexpr Operand kNone;

constexpr Operand named(std::size_t path) {
  return {.path = path};
}

constexpr Operand at(std::size_t directory) {
  return {.descriptor = directory, .path = directory + 1};
}

constexpr Operand descriptor(std::size_t number) {
  return {.descriptor = number};
}

// clang-format off
constexpr auto kRows = std::to_array<CallRow>({
  // name, {x86-64, aarch64}, family, first file, second file, flags, implied flags, by name
  {"open",              {  2, kNo}, &kOpen, named(0), kNone, 1},
  {"creat",             { 85, kNo}, &kOpen, named(0), kNone, {}, O_CREAT | O_WRONLY | O_TRUNC},
  {"openat",            {257,  56}, &kOpen, at(0), kNone, 2},
  {"openat2",           {437, 437}, &kOpenHow, at(0)},
  {"acct",              {163,  89}, &kKernelWrite, named(0)},
  {"swapon",            {167, 224}, &kKernelWrite, named(0)},
  {"quotactl",          {179,  60}, &kQuota, named(3), kNone, 0},

  {"unlink",            { 87, kNo}, &kUnlink, named(0)},
  {"rmdir",             { 84, kNo}, &kUnlink, named(0), kNone, {}, AT_REMOVEDIR},
  {"unlinkat",          {263,  35}, &kUnlink, at(0), kNone, 2},
  {"mkdir",             { 83, kNo}, &kMkdir, named(0)},
  {"mkdirat",           {258,  34}, &kMkdir, at(0)},
  {"mknod",             {133, kNo}, &kMknod, named(0)},
  {"mknodat",           {259,  33}, &kMknod, at(0)},
  {"symlink",           { 88, kNo}, &kSymlink, named(1)},
  {"symlinkat",         {266,  36}, &kSymlink, at(1)},
  {"link",              { 86, kNo}, &kLink, named(0), named(1)},
  {"linkat",            {265,  37}, &kLink, at(0), at(2), 4},
  {"rename",            { 82, kNo}, &kRename, named(0), named(1)},
  {"renameat",          {264,  38}, &kRename, at(0), at(2)},
  {"renameat2",         {316, 276}, &kRename, at(0), at(2), 4},

  {"truncate",          { 76,  45}, &kTruncate, named(0)},
  {"ftruncate",         { 77,  46}, &kTruncate, descriptor(0), kNone, {}, 0, "truncate"},
  {"chmod",             { 90, kNo}, &kChmod, named(0)},
  {"fchmod",            { 91,  52}, &kChmod, descriptor(0), kNone, {}, 0, "fchmodat"},
  {"fchmodat",          {268,  53}, &kChmod, at(0)},
  {"fchmodat2",         {452, 452}, &kChmod, at(0), kNone, 3},
  {"chown",             { 92, kNo}, &kChown, named(0)},
  {"lchown",            { 94, kNo}, &kChown, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"fchown",            { 93,  55}, &kChown, descriptor(0), kNone, {}, 0, "fchownat"},
  {"fchownat",          {260,  54}, &kChown, at(0), kNone, 4},
  {"utime",             {132, kNo}, &kSetTimes, named(0)},
  {"utimes",            {235, kNo}, &kSetTimes, named(0)},
  {"futimesat",         {261, kNo}, &kSetTimes, at(0)},
  {"utimensat",         {280,  88}, &kSetTimes, at(0), kNone, 3},
  {"setxattr",          {188,   5}, &kSetXattr, named(0)},
  {"lsetxattr",         {189,   6}, &kSetXattr, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"fsetxattr",         {190,   7}, &kSetXattr, descriptor(0), kNone, {}, 0, "setxattr"},
  {"setxattrat",        {463, 463}, &kSetXattrAt, at(0), kNone, 2},
  {"removexattr",       {197,  14}, &kSetXattr, named(0)},
  {"lremovexattr",      {198,  15}, &kSetXattr, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"fremovexattr",      {199,  16}, &kSetXattr, descriptor(0), kNone, {}, 0, "removexattr"},
  {"removexattrat",     {466, 466}, &kSetXattrAt, at(0), kNone, 2},
  {"file_setattr",      {469, 469}, &kSetFileFlags, at(0), kNone, 4},
  {"ioctl",             { 16,  29}, &kIoctl, descriptor(0)},
  {"stat",              {  4, kNo}, &kStat, named(0)},
  {"lstat",             {  6, kNo}, &kStat, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"fstat",             {  5,  80}, &kStat, descriptor(0)},
  {"newfstatat",        {262,  79}, &kStat, at(0), kNone, 3},
  {"statx",             {332, 291}, &kStat, at(0), kNone, 2},
  {"access",            { 21, kNo}, &kExamine, named(0)},
  {"faccessat",         {269,  48}, &kExamine, at(0)},
  {"faccessat2",        {439, 439}, &kExamine, at(0), kNone, 3},
  {"readlink",          { 89, kNo}, &kExamine, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"readlinkat",        {267,  78}, &kExamine, at(0), kNone, {}, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH},
  {"getxattr",          {191,   8}, &kExamine, named(0)},
  {"lgetxattr",         {192,   9}, &kExamine, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"fgetxattr",         {193,  10}, &kExamine, descriptor(0), kNone, {}, 0, "getxattr"},
  {"getxattrat",        {464, 464}, &kExamine, at(0), kNone, 2},
  {"listxattr",         {194,  11}, &kExamine, named(0)},
  {"llistxattr",        {195,  12}, &kExamine, named(0), kNone, {}, AT_SYMLINK_NOFOLLOW},
  {"flistxattr",        {196,  13}, &kExamine, descriptor(0), kNone, {}, 0, "listxattr"},
  {"listxattrat",       {465, 465}, &kExamine, at(0), kNone, 2},
  {"file_getattr",      {468, 468}, &kExamine, at(0), kNone, 4},
  {"inotify_add_watch", {254,  27}, &kWatch, named(1), kNone, 2},
  {"name_to_handle_at", {303, 264}, &kNameToHandle, at(0), kNone, 4},

  {"read",              {  0,  63}, &kRead, descriptor(0)},
  {"readv",             { 19,  65}, &kRead, descriptor(0)},
  {"preadv2",           {327, 286}, &kRead, descriptor(0)},
  {"pread64",           { 17,  67}, &kTransfer, descriptor(0)},
  {"preadv",            {295,  69}, &kTransfer, descriptor(0)},
  {"write",             {  1,  64}, &kTransfer, kNone, descriptor(0)},
  {"writev",            { 20,  66}, &kTransfer, kNone, descriptor(0)},
  {"pwrite64",          { 18,  68}, &kTransfer, kNone, descriptor(0)},
  {"pwritev",           {296,  70}, &kTransfer, kNone, descriptor(0)},
  {"pwritev2",          {328, 287}, &kTransfer, kNone, descriptor(0)},
  {"fallocate",         {285,  47}, &kTransfer, kNone, descriptor(0)},
  {"copy_file_range",   {326, 285}, &kTransfer, descriptor(0), descriptor(2)},
  {"tee",               {276,  77}, &kTransfer, descriptor(0), descriptor(1)},
  {"splice",            {275,  76}, &kMoveData, descriptor(0), descriptor(2)},
  {"sendfile",          { 40,  71}, &kMoveData, descriptor(1), descriptor(0)},
  {"vmsplice",          {278,  75}, &kSpliceMemory, descriptor(0)},
  {"io_submit",         {209,   2}, &kSubmit},
  {"close",             {  3,  57}, &kSwapDescriptor, descriptor(0)},
  {"dup2",              { 33, kNo}, &kSwapDescriptor, descriptor(1)},
  {"dup3",              {292,  24}, &kSwapDescriptor, descriptor(1)},
  {"close_range",       {436, 436}, &kSwapDescriptor},
  {"dup",               { 32,  23}, &kDuplicate},
  {"pipe",              { 22, kNo}, &kPipe},
  {"pipe2",             {293,  59}, &kPipe, kNone, kNone, 1},

  {"chdir",             { 80,  49}, &kChdir, named(0)},
  {"fchdir",            { 81,  50}, &kChdir, descriptor(0), kNone, {}, 0, "chdir"},
  {"chroot",            {161,  51}, &kChroot, named(0)},
  {"mount",             {165,  40}, &kMount, named(1)},
  {"mount_setattr",     {442, 442}, &kSetMountAttributes, at(0), kNone, 2},
  {"move_mount",        {429, 429}, &kMoveMount, at(2), at(0), 4},
  {"umount2",           {166,  39}, &kUnmount, named(0), kNone, 1},
  {"pivot_root",        {155,  41}, &kPivotRoot, named(0), named(1)},
  {"fsopen",            {430, 430}, &kPlacelessMount},
  {"fsmount",           {432, 432}, &kPlacelessMount},
  {"fspick",            {433, 433}, &kPlacelessMount},
  {"open_tree",         {428, 428}, &kOpenTree, at(0), kNone, 2},
  {"open_tree_attr",    {467, 467}, &kPlacelessMount},
  {"setns",             {308, 268}, &kSetNamespace, kNone, kNone, 1},
  {"unshare",           {272,  97}, &kUnshare, kNone, kNone, 0},

  {"fork",              { 57, kNo}, &kFork},
  {"vfork",             { 58, kNo}, &kFork},
  {"execve",            { 59, 221}, &kExec, named(0)},
  {"execveat",          {322, 281}, &kExec, at(0), kNone, 4},

  {"socket",            { 41, 198}, &kSocket},
  {"socketpair",        { 53, 199}, &kSocket},
  {"setsockopt",        { 54, 208}, &kSocketOption},
  {"bind",              { 49, 200}, &kBind},
  {"listen",            { 50, 201}, &kListen},
  {"accept",            { 43, 202}, &kAccept},
  {"accept4",           {288, 242}, &kAccept, kNone, kNone, 3},
  {"connect",           { 42, 203}, &kConnect},
  {"sendto",            { 44, 206}, &kSendTo, kNone, kNone, 3},
  {"sendmsg",           { 46, 211}, &kSendMessage, kNone, kNone, 2},
  {"sendmmsg",          {307, 269}, &kSendBatch, kNone, kNone, 3},
  {"recvfrom",          { 45, 207}, &kReceive, kNone, kNone, 3},
  {"recvmsg",           { 47, 212}, &kReceive, kNone, kNone, 2},
  {"recvmmsg",          {299, 243}, &kReceive, kNone, kNone, 3},
  {"io_setup",          {206,   0}, &kAsyncInput},

  {"setuid",            {105, 146}, &kSetCredentials},
  {"setgid",            {106, 144}, &kSetCredentials},
  {"setreuid",          {113, 145}, &kSetCredentials},
  {"setregid",          {114, 143}, &kSetCredentials},
  {"setresuid",         {117, 147}, &kSetCredentials},
  {"setresgid",         {119, 149}, &kSetCredentials},
  {"setfsuid",          {122, 151}, &kSetCredentials},
  {"setfsgid",          {123, 152}, &kSetCredentials},
  {"setgroups",         {116, 159}, &kSetCredentials},
  {"capset",            {126,  91}, &kSetCredentials},
  {"prctl",             {157, 167}, &kPrctl},
  {"seccomp",           {317, 277}, &kSeccomp},
  {"landlock_restrict_self", {446, 446}, &kLandlock},

  {"mmap",              {  9, 222}, &kMap},
  {"munmap",            { 11, 215}, &kChangeMapping},
  {"mprotect",          { 10, 226}, &kChangeMapping},
  {"pkey_mprotect",     {329, 288}, &kChangeMapping},
  {"madvise",           { 28, 233}, &kChangeMapping},
  {"mremap",            { 25, 216}, &kRemap},
  {"shmat",             { 30, 196}, &kAttachShared},
  {"process_madvise",   {440, 440}, &kAdviseProcess},

  {"ptrace",            {101, 117}, &kPtrace},
  {"process_vm_readv",  {310, 270}, &kReachMemory},
  {"process_vm_writev", {311, 271}, &kReachMemory},
  {"perf_event_open",   {298, 241}, &kProfile},
  {"pidfd_getfd",       {438, 438}, &kTakeDescriptor},
  {"kill",              { 62, 129}, &kKill},
  {"tkill",             {200, 130}, &kKill},
  {"rt_sigqueueinfo",   {129, 138}, &kKill},
  {"tgkill",            {234, 131}, &kKillThread},
  {"rt_tgsigqueueinfo", {297, 240}, &kKillThread},
  {"pidfd_send_signal", {424, 424}, &kKillByDescriptor},
  {"prlimit64",         {302, 261}, &kSetLimit},
  {"fcntl",             { 72,  25}, &kFcntl, descriptor(0)},

  {"reboot",            {169, 142}, &kReboot},
  {"vhangup",           {153,  58}, &kHangUp},
  {"kexec_load",        {246, 104}, &kLoadKernel},
  {"kexec_file_load",   {320, 294}, &kLoadKernel},
  {"init_module",       {175, 105}, &kChangeModules},
  {"finit_module",      {313, 273}, &kChangeModules},
  {"delete_module",     {176, 106}, &kChangeModules},
  {"settimeofday",      {164, 170}, &kSetClock},
  {"clock_settime",     {227, 112}, &kSetClock},
  {"adjtimex",          {159, 171}, &kAdjustClock},
  {"clock_adjtime",     {305, 266}, &kAdjustClock},
  {"setpriority",       {141, 140}, &kSetPriority},
  {"sched_setattr",     {314, 274}, &kSetPriority},
  {"sethostname",       {170, 161}, &kSetHostName},
  {"setdomainname",     {171, 162}, &kSetHostName},

  {"shmget",            { 29, 194}, &kIpc},
  {"shmctl",            { 31, 195}, &kIpc},
  {"semget",            { 64, 190}, &kIpc},
  {"semop",             { 65, 193}, &kIpc},
  {"semtimedop",        {220, 192}, &kIpc},
  {"semctl",            { 66, 191}, &kIpc},
  {"msgget",            { 68, 186}, &kIpc},
  {"msgsnd",            { 69, 189}, &kIpc},
  {"msgrcv",            { 70, 188}, &kIpc},
  {"msgctl",            { 71, 187}, &kIpc},
  {"mq_open",           {240, 180}, &kIpc},
  {"mq_unlink",         {241, 181}, &kIpc},
  {"add_key",           {248, 217}, &kIpc},
  {"request_key",       {249, 218}, &kIpc},
  {"keyctl",            {250, 219}, &kIpc},
  {"bpf",               {321, 280}, &kIpc},

  {"time",              {201, kNo}, &kReadTime},
  {"gettimeofday",      { 96, 169}, &kReadTimeOfDay},
  {"clock_gettime",     {228, 113}, &kReadClock},
  {"clock_nanosleep",   {230, 115}, &kSleep},
  {"futex",             {202,  98}, &kFutex},
  {"futex_waitv",       {449, 449}, &kFutexWaitMany},
  {"futex_wait",        {455, 455}, &kFutexWait},
  {"mq_timedsend",      {242, 182}, &kQueueWait},
  {"mq_timedreceive",   {243, 183}, &kQueueWait},
  {"timer_settime",     {223, 110}, &kSetTimer},
  {"timerfd_settime",   {286,  86}, &kSetTimerFile},

  {"clone",             { 56, 220}, &kClone},
  {"open_by_handle_at", {304, 265}, &kOpenByHandle},
  {"fanotify_init",     {300, 262}, &kFanotify},
  {"userfaultfd",       {323, 282}, &kUserfaultfd},
  {"clone3",            {435, 435}, &kUnsupported},
  {"io_uring_setup",    {425, 425}, &kUnsupported},
  {"io_uring_enter",    {426, 426}, &kUnsupported},
  {"io_uring_register", {427, 427}, &kUnsupported},
  {"uselib",            {134, kNo}, &kUnsupported},
});
// clang-format on

}  // namespace

long CallRow::number() const {
  return numbers.at(static_cast<std::size_t>(arch::traits().cpu));
}

bool CallRow::is_about_time() const {
  return family->is_about_time;
}

std::span<const CallRow> all_calls() {
  return kRows;
}

const CallRow* find_call(long number) {
  static const auto by_number = [] {
    std::array<const CallRow*, kHighestCall + 1> rows{};
    for (const CallRow& row : kRows) {
      if (row.number() != kNo) {
        rows.at(static_cast<std::size_t>(row.number())) = &row;
      }
    }
    return rows;
  }();
  return number >= 0 && number <= kHighestCall ? by_number[static_cast<std::size_t>(number)]
                                               : nullptr;
}

const CallRow* find_call(std::string_view name) {
  const auto* found = std::ranges::find(kRows, name, &CallRow::name);
  return found == kRows.end() ? nullptr : found;
}

}  // namespace aca
