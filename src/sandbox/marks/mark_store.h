#pragma once

#include <map>

#include "aca/calls/caller.h"
#include "sandbox/recorder.h"
#include "sandbox/reporter.h"

namespace aca {

// What is written to these can be read from them again.
inline bool carries_marks(const FileInfo& file) {
  return file.is_regular() || S_ISFIFO(file.mode);
}

// The marks of files and pipes: those that have come to them in this run, and those on disk.
class MarkStore {
 public:
  MarkStore(const Policy& policy, Recorder& recorder, Reporter& reporter)
      : policy_(policy), recorder_(recorder), reporter_(reporter) {}

  Marks marks_of(const Object& file) const;
  bool empty() const { return files_.empty(); }
  // For this run.
  void add(const FileId& file, const Marks& marks) { add_marks(files_[file].added, marks); }
  // The same for good, and into the log, once `writer` is known to have the file at its disposal.
  void keep(const Object& file, const Marks& marks, const Caller& writer, std::string_view call);
  // The file is new, though its number may not be.
  void forget(const FileId& file) { files_.erase(file); }

 private:
  struct Entry {
    Marks added;
    Marks kept;
  };

  void record(const Object& file, const Marks& marks, const Caller& writer, std::string_view call);

  const Policy& policy_;
  Recorder& recorder_;
  Reporter& reporter_;
  std::map<FileId, Entry> files_;
};

}  // namespace aca
