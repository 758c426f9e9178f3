#include "questions.h"

#include <algorithm>

namespace aca {
namespace {

constexpr auto kSilence = std::chrono::seconds(10);

}  // namespace

Questions::Questions(const Setup& setup, TaskTable& tasks, Stepping& stepping)
    : setup_(setup), tasks_(tasks), stepping_(stepping) {
  if (setup.options.asks) {
    terminal_.emplace(setup.terminal);
  }
}

void Questions::attend() {
  while (!waiting_.empty()) {
    if (const auto question = waiting_.front().lock(); question && !question->decision) {
      follow(*question);
      if (!question->decision) {
        return;
      }
    }
    close();
  }
}

void Questions::follow(Question& question) {
  if (Clock::now() - std::max(question.since, last_word_) > kSilence) {
    question.decision = Decision::No;
    return;
  }
  if (place_ == Place::Nowhere) {
    open(question);
  }
  if (uses_terminal() && !prompt_ && stepping_.has_taken_hold()) {
    prompt_.emplace(terminal_.value(), question.summary);
  }
  if (prompt_) {
    question.decision = prompt_->poll();
    last_word_ = question.decision ? Clock::now() : last_word_;
  } else if (!uses_terminal() && querier_.expired()) {
    question.decision = Decision::No;
  }
}

void Questions::open(const Question& question) {
  if (const auto querier = querier_.lock()) {
    place_ = Place::Querier;
    // One that has stopped reading must not make us hoard questions.
    if (!querier->connection.has_unsent()) {
      querier->connection.send(
          {"question", std::to_string(++serial_), question.record, question.block});
    }
  } else if (terminal_ && SharedTerminal::is_in_foreground(setup_.needs.front, tasks_)) {
    place_ = Place::Terminal;
    stepping_.start();
  }
}

void Questions::close() {
  const auto querier = querier_.lock();
  if (querier && place_ == Place::Querier && !querier->connection.has_unsent()) {
    querier->connection.send({"over", std::to_string(serial_)});
  }
  ++serial_;
  prompt_.reset();
  place_ = Place::Nowhere;
  waiting_.pop_front();
}

void Questions::dismiss_querier() {
  if (const auto querier = std::exchange(querier_, {}).lock()) {
    querier->connection.send({"dismissed"});
  }
}

// Any word but the three below only says that the user is still there.
void Questions::hear(const control::Client& client, const control::Words& words) {
  const auto question = place_ == Place::Querier ? waiting_.front().lock() : nullptr;
  if (question && querier_.lock().get() == &client && words.back() == std::to_string(serial_)) {
    last_word_ = Clock::now();
    if (words.front() == "yes" || words.front() == "no") {
      question->decision = words.front() == "yes" ? Decision::Once : Decision::No;
    } else if (words.front() == "retry") {
      question->decision = Decision::Retry;
    }
  }
}

}  // namespace aca
