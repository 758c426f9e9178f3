#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "aca/policy/policy.h"

// Blocking and trailing single calls on single files.
namespace aca {

// In the order of their bits.
constexpr std::array<std::string_view, 16> kFlaggedCalls{
    "chmod", "chown", "execve", "fchmod", "fchown",  "link",   "mkdir",  "mount",
    "open",  "read",  "rename", "rmdir",  "symlink", "umount", "unlink", "write"};

// Calls go by their place in kFlaggedCalls.
struct CallFlags {
  // From text such as "open=0,1 execve=1,1". Throws an Error that has no place.
  static CallFlags parse(std::string_view text);
  static CallFlags parse_wildcard(std::string_view text);

  bool blocks(std::size_t call) const { return ((bits >> (2 * call)) & 1) != 0; }
  bool trails(std::size_t call) const { return ((bits >> (2 * call)) & 2) != 0; }
  Interest interest() const;

  std::uint32_t bits = 0;
};

struct CallEntry {
  CallFlags flags;
  std::string path;  // The file's name when the entry was made.
  std::string rule;
  std::string tag;
};

class CallLayer final : public Layer {
 public:
  Interest interest() const override;
  void judge(const Request& request, std::size_t index, Verdict& verdict) const override;

  // What findings give as the rule of an entry that names none.
  static constexpr std::string_view kLiveRule = "actl";

  std::map<FileId, CallEntry> entries;
  CallEntry wildcard;
};

}  // namespace aca
