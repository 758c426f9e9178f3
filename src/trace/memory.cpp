#include "aca/trace/memory.h"

#include <sys/uio.h>

#include <algorithm>

#include "aca/trace/ptrace.h"
#include "aca/trace/task_table.h"

namespace aca {
namespace {

// The smallest page of any CPU: a read that crosses no such border fails whole or not at all.
constexpr std::size_t kSmallestPage = 4096;

std::size_t rest_of_page(Remote address) {
  return kSmallestPage - to_word(address) % kSmallestPage;
}

off_t file_offset(Remote address) {
  return static_cast<off_t>(to_word(address));
}

// Whether a process_vm call has left the work to /proc/PID/mem.
bool is_unavailable(ssize_t result) {
  if (result < 0 && errno == ESRCH) {
    throw TaskGone();
  }
  return result < 0 && errno != EFAULT;
}

std::shared_ptr<Fd> memory_file_of(const Task& task) {
  auto file = task.table.memory_file(task);
  if (!file) {
    tracing::call_stop(task.tid);  // Throws if its death is the reason.
    throw TaskUnreadable();
  }
  return file;
}

bool read_into(const Task& task, Remote address, char* buffer, std::size_t size) {
  const iovec local{buffer, size};
  const iovec remote{reinterpret_cast<void*>(to_word(address)), size};
  ssize_t length = ::process_vm_readv(task.tid, &local, 1, &remote, 1, 0);
  if (is_unavailable(length)) {
    length = ::pread(memory_file_of(task)->get(), buffer, size, file_offset(address));
  }
  return length == static_cast<ssize_t>(size);
}

bool poke_bytes(const Task& task, Remote address, std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size(); done += sizeof(std::uint64_t)) {
    std::uint64_t word = 0;
    if (!tracing::peek(task.tid, address + done, word)) {
      return false;
    }
    bytes.copy(reinterpret_cast<char*>(&word), sizeof word, done);
    if (!tracing::poke(task.tid, address + done, word)) {
      return false;
    }
  }
  return true;
}

}  // namespace

Result<std::string> read_bytes(const Task& task, Remote address, std::size_t size) {
  std::string bytes(size, '\0');
  if (size > 0 && !read_into(task, address, bytes.data(), size)) {
    return Errno{EFAULT};
  }
  return bytes;
}

Result<std::string> read_string(const Task& task, Remote address, std::size_t limit) {
  constexpr std::size_t kUsualLength = 256;
  std::array<char, kSmallestPage> piece;
  std::string text;
  while (text.size() < limit) {
    const Remote next = address + text.size();
    const std::size_t size = std::min(
        {rest_of_page(next), limit - text.size(), text.empty() ? kUsualLength : piece.size()});
    if (!read_into(task, next, piece.data(), size)) {
      return Errno{EFAULT};
    }
    const std::size_t length = ::strnlen(piece.data(), size);
    text.append(piece.data(), length);
    if (length < size) {
      return text;
    }
  }
  return Errno{ENAMETOOLONG};
}

Result<std::vector<std::string>> read_string_array(const Task& task, Remote address) {
  // Three quarters of the kernel's default stack limit, which bounds them whatever the task's is.
  std::size_t room = std::size_t{6} << 20;
  std::vector<std::string> strings;
  while (address != Remote::Null) {
    const auto pointer = read_value<Remote>(task, address + strings.size() * sizeof(Remote));
    if (!pointer) {
      return pointer.error();
    }
    if (*pointer == Remote::Null) {
      break;
    }
    auto text = read_string(task, *pointer, room);
    if (!text) {
      return Errno{text.error().code == EFAULT ? EFAULT : E2BIG};
    }
    room -= std::min(room, text->size() + 1 + sizeof(Remote));
    strings.push_back(std::move(*text));
  }
  return strings;
}

bool write_bytes(const Task& task, Remote address, std::string_view bytes) {
  const iovec local{const_cast<char*>(bytes.data()), bytes.size()};
  const iovec remote{reinterpret_cast<void*>(to_word(address)), bytes.size()};
  const ssize_t length = ::process_vm_writev(task.tid, &local, 1, &remote, 1, 0);
  if (is_unavailable(length)) {
    // The other ways in ignore page protection, so the arena has to be kept out by hand.
    return task.memory->allow_change(address, bytes.size()) && force_bytes(task, address, bytes);
  }
  return length == static_cast<ssize_t>(bytes.size());
}

bool force_bytes(const Task& task, Remote address, std::string_view bytes) {
  const ssize_t length =
      ::pwrite(memory_file_of(task)->get(), bytes.data(), bytes.size(), file_offset(address));
  // A hardened kernel keeps this power from /proc, but not from ptrace.
  return length == static_cast<ssize_t>(bytes.size()) || poke_bytes(task, address, bytes);
}

}  // namespace aca
