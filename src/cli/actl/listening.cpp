// --query and --notify, which stay connected and hear of denials.

#include <poll.h>
#include <sys/prctl.h>
#include <termios.h>

#include <array>
#include <csignal>
#include <cstdio>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "actions.h"
#include "sandbox_link.h"
#include "typing.h"

namespace aca::actl {
namespace {

// The user's side of the questions, which come one at a time.
class Dialogue {
 public:
  Dialogue(std::string sandbox, const Console& console)
      : sandbox_(std::move(sandbox)), console_(console), link_(subscribe(sandbox_, {"query"})) {}

  void run() {
    console_.note("waiting for denials");
    for (bool has_input = true; has_input && link_.is_open();) {
      std::array<pollfd, 2> watched{
          {{link_.descriptor(), POLLIN}, {serial_.empty() ? -1 : STDIN_FILENO, POLLIN}}};
      // Writing a rule takes longer than the sandbox would wait.
      ::poll(watched.data(), watched.size(), is_adding_ ? kKeepAlive : -1);
      if (watched[0].revents != 0) {
        hear_sandbox();
      } else if (watched[1].revents != 0) {
        has_input = hear_user();
      } else {
        link_.send({"wait", serial_});
      }
    }
  }

 private:
  static constexpr int kKeepAlive = 2000;

  void hear_sandbox() {
    const control::Words words = link_.receive().value_or(control::Words{""});
    if (words.front() == "question") {
      serial_ = words.at(1);
      block_ = words.at(3);
      // What was typed for an earlier one must not answer this.
      ::tcflush(STDIN_FILENO, TCIFLUSH);
      print("\n" + words.at(2));
      offer_choices();
    } else if (words.front() == "over" && !serial_.empty()) {
      print("\nNo answer, so no.\n");
      serial_.clear();
      is_adding_ = false;
    } else if (words.front() == "dismissed") {
      throw Error("the password has been turned on");
    }
  }

  void offer_choices() const {
    print(
        fmt::format("Allow it? y yes, n no, r retry{}: ", block_.empty() ? "" : ", a add a rule"));
  }

  bool hear_user() {
    const std::optional<std::string> line = read_line();
    if (!line) {
      return false;
    }
    if (std::exchange(is_adding_, false)) {
      add_rule(*line);
    } else if (line == "y" || line == "yes") {
      answer("yes");
    } else if (line == "n" || line == "no" || line->empty()) {
      answer("no");
    } else if (line == "r" || line == "retry") {
      answer("retry");
    } else {
      link_.send({"wait", serial_});
      is_adding_ = (line == "a" || line == "add") && !block_.empty();
      is_adding_ ? print(block_ + "\nA line for this block, such as 0 allow task.uid=1000: ")
                 : offer_choices();
    }
    return true;
  }

  void add_rule(const std::string& line) {
    try {
      print(send_order(sandbox_, {"load", "query-" + serial_, block_ + '\n' + line + '\n'}));
      answer("retry");
    } catch (const Error& failure) {
      console_.error(failure.what());
      link_.send({"wait", serial_});
      offer_choices();
    }
  }

  void answer(const std::string& word) { link_.send({word, std::exchange(serial_, {})}); }

  std::string sandbox_;
  const Console& console_;
  control::Connection link_;
  // Of the open question, if there is one.
  std::string serial_;
  std::string block_;
  bool is_adding_ = false;
};

bool run_with_input(const std::string& command, const std::string& input) {
  // NOLINTNEXTLINE(bugprone-command-processor): it is the user's own, and the record no part of it.
  FILE* pipe = ::popen(command.c_str(), "we");
  if (pipe == nullptr) {
    return false;
  }
  // It need not read its input.
  const auto usual = std::signal(SIGPIPE, SIG_IGN);
  std::fwrite(input.data(), 1, input.size(), pipe);
  std::fflush(pipe);
  const int status = ::pclose(pipe);
  std::signal(SIGPIPE, usual);
  return status == 0;
}

}  // namespace

void answer_denials(const std::string& sandbox, const Console& console) {
  // Or the sandboxed program could reach our input through /proc.
  ::prctl(PR_SET_DUMPABLE, 0, 0, 0, 0);
  Dialogue(sandbox, console).run();
}

void pass_denials_on(const std::string& sandbox, const std::string& command,
                     const Console& console) {
  control::Connection link = subscribe(sandbox, {"notify"});
  console.note("waiting for denials");
  while (const std::optional<control::Words> words = link.await()) {
    if (!run_with_input(command, words->back())) {
      console.error("the command has failed: " + escape(command));
    }
  }
}

}  // namespace aca::actl
