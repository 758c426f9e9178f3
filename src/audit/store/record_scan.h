#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "aca/audit/log_reader.h"
#include "store/sqlite.h"

namespace aca::audit {

// Finds a stored argv or environment.
class ListLookup {
 public:
  explicit ListLookup(Database& database);

  // Nothing if the column is NULL.
  std::optional<std::vector<std::string>> at(std::int64_t session, const Statement& row,
                                             int column);

 private:
  Statement words_;
};

// Puts a session's records together again. Joining by hand lets the filter judge each subject and
// action once, and not once for each record.
class RecordScan {
 public:
  RecordScan(Database& database, std::int64_t session, const Scan& scan);

  // Visits those from `first` to `last` that pass the filter.
  void read(std::int64_t first, std::int64_t last, const LogReader::RecordVisitor& visit);

 private:
  // The fields that one subject or action gives to a record.
  struct Part {
    std::int64_t id = -1;
    bool wanted = false;
    Record fields;
  };

  const Part& subject(std::int64_t id);
  const Part& action(std::int64_t id);
  void seek(Statement& statement, std::int64_t id);
  bool load_if_wanted();
  void load_rest();

  Database& database_;
  std::int64_t session_;
  const Scan& scan_;
  Statement rows_, find_subject_, find_action_;
  ListLookup lists_;
  // Caches: each id has one slot.
  std::vector<Part> subjects_, actions_;
  Record record_;
};

}  // namespace aca::audit
