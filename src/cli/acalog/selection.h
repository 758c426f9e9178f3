#pragma once

#include <string>

#include "aca/audit/log_reader.h"
#include "options.h"

namespace aca::acalog {

std::string log_path(const Options& options);

// `name` is a session's number or UUID.
const Session& session_named(const Sessions& sessions, const std::string& name);

// What --session or --all asks for, or else the newest, if there is one.
Sessions select_sessions(const Sessions& sessions, const Options& options);

}  // namespace aca::acalog
