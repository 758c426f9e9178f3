#include "selection.h"

#include <fmt/core.h>

#include "aca/audit/audit_log.h"
#include "aca/base/bytes.h"

namespace aca::acalog {

std::string log_path(const Options& options) {
  if (options.file) {
    return *options.file;
  }
  std::string path = default_log_path();
  if (options.verb == Verb::Merge) {
    create_default_log_directory();
  } else if (const auto file = stat_at(AT_FDCWD, path); !file && file.error().code == ENOENT) {
    throw Error(fmt::format("there is no log at {} yet; -f names another", escape(path)));
  }
  return path;
}

const Session& session_named(const Sessions& sessions, const std::string& name) {
  for (const Session& session : sessions) {
    if (name == std::to_string(session.id) || name == session.uuid) {
      return session;
    }
  }
  throw Error(
      fmt::format("the log has no session '{}'; `acalog sessions` lists them", escape(name)));
}

Sessions select_sessions(const Sessions& sessions, const Options& options) {
  if (options.session) {
    return {session_named(sessions, *options.session)};
  }
  return options.all || sessions.empty() ? sessions : Sessions{sessions.back()};
}

}  // namespace aca::acalog
