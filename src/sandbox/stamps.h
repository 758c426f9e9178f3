#pragma once

#include <optional>
#include <string>
#include <vector>

#include "aca/policy/verdict.h"
#include "aca/trace/visit.h"

namespace aca {

class WriteUp;
struct Plan;

// What a call is about to create, and the stamps that it is to bear.
struct NewFile {
  Object object;
  std::vector<Stamp> stamps;
  // It has O_TMPFILE's want of a name.
  bool is_unnamed = false;
};

// Takes the verdict's stamps, if the request creates something. Where it is plain already that one
// cannot be stored, the verdict gains a denial instead.
void collect_stamps(const Request& request, Verdict& verdict, std::optional<NewFile>& file);

// Sets the stamps of one call. It must live while the call runs, and end before the call's turn.
class Stamping {
 public:
  // With `is_permissive`, a file that cannot be stamped is reported but kept.
  Stamping(WriteUp& write_up, bool is_permissive);
  Stamping(const Stamping&) = delete;
  Stamping& operator=(const Stamping&) = delete;
  // A task that dies in the call may have made the file all the same.
  ~Stamping();

  bool is_due() const { return file_.has_value(); }
  // Gives the call's result, or an error once the file is gone again.
  Async<long> finish(Visit& visit, const Plan& plan, long result);

 private:
  WriteUp& write_up_;
  bool is_permissive_;
  std::optional<NewFile> file_;
};

}  // namespace aca
