#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>

#include "aca/policy/call_flags.h"
#include "sandbox/ruling.h"

namespace aca {

// While this is open, no other file can get the inode's number. None for the root of a mount, which
// could then not be unmounted.
Fd reserve_inode(const std::string& path);

// The block and trail flags that actl has set. Each method throws if it cannot do as asked.
class FlagEntries {
 public:
  explicit FlagEntries(CallLayer& layer) : layer_(layer) {}

  void add(const std::string& path, CallFlags flags);
  void remove(const std::string& path);
  CallFlags& flags_of(const std::string& path) { return find(path)->second.flags; }
  CallFlags& wildcard() { return layer_.wildcard.flags; }
  void clear();

  std::size_t size() const { return layer_.entries.size(); }
  Interest interest() const { return layer_.interest(); }
  void count(const Ruling& ruling);
  std::string describe() const;

 private:
  struct Count {
    std::uint64_t blocked = 0;
    std::uint64_t trailed = 0;
  };

  std::map<FileId, CallEntry>::iterator find(const std::string& path);

  CallLayer& layer_;
  std::map<FileId, Fd> inodes_;
  std::map<std::string, Count> counts_;
};

}  // namespace aca
