#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>

#include "aca/control/server.h"
#include "prompt.h"
#include "sandbox/setup.h"
#include "stepping.h"

namespace aca {

// The texts are fit for a terminal.
struct Question {
  std::string summary;
  std::string record;
  // The first line of the CaitSith block that has denied, if it can be added to.
  std::string block;
  std::optional<Decision> decision;
  Clock::time_point since = Clock::now();
};

// Puts one question at a time to `actl --query`, or else to the terminal.
class Questions {
 public:
  Questions(const Setup& setup, TaskTable& tasks, Stepping& stepping);

  bool has_audience() const { return terminal_ || has_querier(); }
  // It is withdrawn when its owner lets go of it.
  void pose(const std::shared_ptr<Question>& question) { waiting_.push_back(question); }
  // Due every few milliseconds while a question is open, and once afterwards.
  void attend();

  bool uses_terminal() const { return place_ == Place::Terminal; }
  bool must_wait_for_terminal(const Plan& plan) const {
    return uses_terminal() && terminal_->is_disturbed_by(plan);
  }

  bool has_querier() const { return !querier_.expired(); }
  void accept_querier(const std::shared_ptr<control::Client>& client) { querier_ = client; }
  void dismiss_querier();
  // Only the querier is heard.
  void hear(const control::Client& client, const control::Words& words);

 private:
  enum class Place : std::uint8_t { Nowhere, Querier, Terminal };

  void open(const Question& question);
  void follow(Question& question);
  void close();

  const Setup& setup_;
  TaskTable& tasks_;
  Stepping& stepping_;
  std::optional<SharedTerminal> terminal_;
  std::weak_ptr<control::Client> querier_;
  std::deque<std::weak_ptr<Question>> waiting_;
  // Of the first question.
  Place place_ = Place::Nowhere;
  std::uint64_t serial_ = 0;
  std::optional<Prompt> prompt_;
  Clock::time_point last_word_;
};

}  // namespace aca
