#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <initializer_list>

namespace aca {

// What a call is about to do, in no policy language's terms. One call can raise several: an open
// raises Create, Read, Write or Append, and Truncate, in that order.
enum class Operation : std::uint8_t {
  Read,  // Opening a file or a directory for reading.
  Write,
  Append,
  Create,  // A new regular file.
  Truncate,
  ReadData,  // Through a descriptor that is open already.
  WriteData,
  Enter,  // chdir.
  Chroot,
  Unlink,
  Rmdir,
  Mkdir,
  Mkfifo,
  Mksock,
  Mkblock,
  Mkchar,
  Symlink,
  Link,    // `object` gains the name `destination`.
  Rename,  // `object` moves to `destination`. An exchange raises it once each way.
  Chmod,
  Chown,
  SetTimes,
  SetAttribute,     // Setting or removing an extended attribute, or inode flags.
  SetAcl,           // The same for an ACL.
  SetCapabilities,  // The same for file capabilities.
  Mount,            // On `object`, which has no path for a call that names no place.
  Unmount,
  PivotRoot,   // `object` becomes the root, and the old one goes to `destination`.
  PutOldRoot,  // The same call, with that place as its `object`.
  Execute,
  Interpret,  // `object` is the #! interpreter or ELF loader of what is being executed.
  UseLoader,  // The same for the system's own ELF loader.
  Bind,
  Listen,
  Connect,
  Accept,
  Send,         // A datagram to an address.
  ReachSocket,  // Connecting or sending to the Unix socket file `object`.
  Receive,      // A datagram from an address.
  Inspect,      // stat.
  Examine,      // Any look at attributes, stat too, but for fstat; an open with O_PATH.
  Ioctl,
  StartAppending,  // Setting O_APPEND on an open file.
  StopAppending,
  Trace,
  Signal,
  SignalProcess,  // The same, or a new limit, once for each `target`.
  ReachProcess,   // Into the memory or the descriptors of `target`.
  UseIpc,         // System V IPC, a POSIX message queue, a keyring or a BPF object.
  UseNetlink,
  UsePacketSocket,
  Reboot,
  HangUp,
  LoadKernel,
  ChangeModules,
  SetClock,
  SetPriority,
  SetHostName,
  ModifyPolicy,
  EnterDomain,  // At the task's own wish.
  Relabel,      // The task wishes to take the `label`.
  Hold,         // No call: the task has `object` open, as its `held_for` members say.
  Supposed,     // Only the request's `supposition` says what it is.
  Count,
};

// Of any kind but a symbolic link, which has no mode or attributes of its own.
constexpr bool creates_file(Operation operation) {
  return operation == Operation::Create || operation == Operation::Mkdir ||
         operation == Operation::Mkfifo || operation == Operation::Mksock ||
         operation == Operation::Mkblock || operation == Operation::Mkchar;
}

// The name of the request's object comes into being.
constexpr bool creates_name(Operation operation) {
  return creates_file(operation) || operation == Operation::Symlink;
}

// The same, or it goes.
constexpr bool changes_name(Operation operation) {
  return creates_name(operation) || operation == Operation::Unlink ||
         operation == Operation::Rmdir || operation == Operation::Rename;
}

class OperationSet {
 public:
  OperationSet() = default;
  OperationSet(std::initializer_list<Operation> operations) {
    for (const Operation operation : operations) {
      add(operation);
    }
  }

  void add(Operation operation) { bits_.set(static_cast<std::size_t>(operation)); }
  bool has(Operation operation) const { return bits_.test(static_cast<std::size_t>(operation)); }
  bool empty() const { return bits_.none(); }
  bool intersects(const OperationSet& other) const { return (bits_ & other.bits_).any(); }
  OperationSet& operator|=(const OperationSet& other) {
    bits_ |= other.bits_;
    return *this;
  }

 private:
  std::bitset<static_cast<std::size_t>(Operation::Count)> bits_;
};

}  // namespace aca
