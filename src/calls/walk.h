#pragma once

#include <string>
#include <string_view>

#include "aca/calls/resolver.h"
#include "guise.h"

namespace aca {

// Opens a directory for a walk, if no symbolic link is on the way; ELOOP otherwise.
Result<Fd> open_without_links(int directory, const std::string& path);

// One path resolution. Each step returns 0 or the error that ends the walk.
class Walk {
 public:
  Walk(const Resolver& resolver, const Caller& caller, const Lookup& lookup);

  Location run() &&;

 private:
  bool crosses_mounts(int origin);
  int start();
  int start_at_descriptor();
  int go_to_root();
  int cross(std::string_view directories);
  int step(const std::string& name);
  int step_up();
  int arrive(const std::string& leaf, bool has_slash);
  int follow(const std::string& name, const FileInfo& link, bool is_last);
  int follow_magic_link(const std::string& name, const FileInfo& link, bool is_last);
  int land_on(Fd file, bool is_last);
  Result<std::string> link_text(const std::string& name, bool in_proc_root);
  void note_rivals_of(const Task& task);
  void note_detour();
  void dress();
  bool has_flag(std::uint64_t flags) const { return (lookup_.resolve & flags) != 0; }
  int here() const { return result_.base->get(); }

  const Resolver& resolver_;
  const Task& task_;
  const Lookup& lookup_;
  const Credentials& credentials_;
  Guise guise_;
  Resolver::Directory root_;
  // What is still to be walked from the result's base.
  std::string rest_;
  Location result_;
  std::vector<std::string> detours_;
  std::vector<FollowedLink> followed_;
  bool has_arrived_ = false;
  // Several directories can be crossed in one call, until that meets a link.
  bool may_leap_ = true;
  int links_ = 0;
  // What the task is called in the /proc that is being walked.
  pid_t own_proc_id_;
};

}  // namespace aca
