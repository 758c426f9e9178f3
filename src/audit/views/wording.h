#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "aca/audit/log_reader.h"
#include "analysis/processes.h"

// Phrases that several views share. All are fit for a terminal.
namespace aca::audit {

std::string printable(std::string_view bytes);

// Quoted so that bash would read the same words.
std::string command_line(const std::vector<std::string>& words);
// The program alone, if the arguments are unknown.
std::string command_line(const Launch& launch);

// In double quotes. The text can neither close them nor pass for a table's columns.
std::string quotation(std::string_view bytes);

// "1 record", "2 records".
std::string counted(std::int64_t count, std::string_view noun);

// "exit 0", "running" or "unfinished".
std::string ending_of(const Session& session);
// "exit 0", "SIGKILL", or nothing if its end was not seen.
std::string ending_of(const Process& process);

// "name@host".
std::string owner_of(const Session& session);
// When, how long, the ending and the counts.
std::string facts_of(const Session& session);
// "Session 3: make all".
std::string title_of(const Session& session);
// What it ran, in turn.
std::string title_of(const Process& process);

}  // namespace aca::audit
