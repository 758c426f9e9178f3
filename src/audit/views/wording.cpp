#include "views/wording.h"

#include <sys/wait.h>

#include <cstring>

#include <fmt/core.h>

#include "aca/audit/time_text.h"
#include "aca/base/bytes.h"
#include "json.h"

namespace aca::audit {
namespace {

std::string shell_word(const std::string& word) {
  constexpr std::string_view kSpecial = " !\"#$&'()*;<>?[\\]^`{|}~";
  const std::string text = printable(word);
  if (!word.empty() && text.find_first_of(kSpecial) == std::string::npos) {
    return word;
  }
  if (text == word && word.find('\'') == std::string::npos) {
    return "'" + word + "'";
  }
  std::string quoted = "$'";
  for (const char byte : text) {
    quoted.append(byte == '\'' ? 1 : 0, '\\').push_back(byte);
  }
  return quoted + "'";
}

}  // namespace

std::string printable(std::string_view bytes) {
  return is_plain(bytes) ? std::string(bytes) : escape(bytes);
}

std::string command_line(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) {
    line.append(line.empty() ? "" : " ").append(shell_word(word));
  }
  return line;
}

std::string command_line(const Launch& launch) {
  return launch.argv.empty() ? shell_word(launch.exe) : command_line(launch.argv);
}

// Two spaces part a table's columns, and more would push text onto a terminal's next line.
std::string quotation(std::string_view bytes) {
  std::string text = "\"";
  char previous = 0;
  for (const char byte : printable(bytes)) {
    if (byte == '"' || (byte == ' ' && previous == ' ')) {
      text += fmt::format("\\x{:02x}", static_cast<int>(byte));
    } else {
      text += byte;
    }
    previous = byte;
  }
  return text + '"';
}

std::string counted(std::int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string ending_of(const Session& session) {
  if (session.state == Session::State::Finished) {
    return fmt::format("exit {}", session.exit_status);
  }
  return session.state == Session::State::Running ? "running" : "unfinished";
}

std::string ending_of(const Process& process) {
  if (!process.ended) {
    return {};
  }
  if (!WIFSIGNALED(process.wait_status)) {
    return fmt::format("exit {}", WEXITSTATUS(process.wait_status));
  }
  const int signal = WTERMSIG(process.wait_status);
  const char* name = ::sigabbrev_np(signal);
  return name != nullptr ? fmt::format("SIG{}", name) : fmt::format("signal {}", signal);
}

std::string owner_of(const Session& session) {
  return printable((session.user.empty() ? std::to_string(session.uid) : session.user) + "@" +
                   session.host);
}

std::string facts_of(const Session& session) {
  return fmt::format("{}, {}, {}; {}, {} denied", local_text(session.started),
                     duration_text(session.updated - session.started), ending_of(session),
                     counted(session.records, "record"), session.denials);
}

std::string title_of(const Session& session) {
  return fmt::format("Session {}: {}", session.id, command_line(session.command));
}

std::string title_of(const Process& process) {
  std::string title;
  for (const Launch& exec : process.execs) {
    title.append(title.empty() ? "" : " => ").append(command_line(exec));
  }
  if (title.empty()) {
    title = process.denied_exec ? command_line(*process.denied_exec) + " (not run)"
                                : printable(process.inherited_exe) + " (fork)";
  }
  return process.has_suspended ? title + " (then unrecorded)" : title;
}

}  // namespace aca::audit
