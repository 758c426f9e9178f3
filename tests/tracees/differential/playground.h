#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "aca/base/fd.h"

namespace aca::tracee {

// The descriptors that a sequence of calls may use. All others that it names are closed.
constexpr int kFirstSlot = 20;
constexpr int kSlots = 6;
// Its last three slots begin as directories: plain, deleted, and with a path beyond PATH_MAX.
constexpr int kDeletedSlot = kFirstSlot + kSlots - 2;
constexpr int kDeepSlot = kFirstSlot + kSlots - 1;

// A tree of odd files, in the new folder "top" of the working directory.
//
// Nothing leads out of it but ".." at its top: the working directory, the root after a chroot and
// all slots lie inside, and so does the start of every absolute path. So a sequence stays inside,
// whoever runs it, as long as `contains` has approved of each path just before its use.
class Playground {
 public:
  Playground();

  const std::string& path() const { return path_; }
  // Goes in, and fills the slots.
  void enter();
  void go_to_top() const;
  void note_chroot() { is_chrooted_ = true; }
  bool is_chrooted() const { return is_chrooted_; }

  // Whether a lookup stays inside until it ends or fails, even if it follows every link.
  bool contains(int directory, const std::string& path) const;

  // Beyond PATH_MAX the kernel does not tell an open file's name. acarun finds it out for a
  // readable file and for a folder under readable folders, and refuses calls on anything else.
  bool can_all_be_named() const;

  // Prints a line for each file, and removes it.
  void list_and_clear() const;

 private:
  // The length of the part of an absolute path that is known to lead inside, or 0.
  std::size_t safe_start(const std::string& path) const;
  bool can_be_named(const std::string& entry) const;
  bool is_top(int directory) const;

  std::string path_;
  std::vector<std::string> safe_starts_;
  Fd top_;
  // /proc/self, which a chroot would hide.
  Fd self_;
  bool is_chrooted_ = false;
};

}  // namespace aca::tracee
