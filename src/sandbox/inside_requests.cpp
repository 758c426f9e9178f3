#include "inside_requests.h"

#include <sys/syscall.h>

#include <algorithm>
#include <array>

#include "aca/base/bytes.h"
#include "aca/control/inside.h"
#include "aca/trace/memory.h"
#include "aca/trace/ptrace.h"
#include "live/domains.h"
#include "live/live_control.h"
#include "own_trail.h"
#include "relabel.h"

namespace aca {
namespace {

struct InsideVerb {
  std::string_view name;
  // With the verb itself; 0 for any number.
  std::size_t word_count;
  Async<control::Answer> (*answer)(Petition& petition);
};

Async<control::Answer> say_hello(Petition& /*petition*/) {
  co_return control::Answer();
}

constexpr std::array kInsideVerbs{
    InsideVerb{"hello", 1, say_hello},           InsideVerb{"actl", 0, LiveControl::obey_inside},
    InsideVerb{"domain", 1, tell_domain},        InsideVerb{"enter-domain", 2, enter_domain},
    InsideVerb{"audit-write", 3, write_message}, InsideVerb{"audit-suspend", 1, suspend_recording},
    InsideVerb{"label", 2, ask_for_label},
};

Async<control::Answer> answer_petition(Petition& petition) {
  const control::Words& words = petition.words;
  const auto* verb = std::ranges::find(kInsideVerbs, words.front(), &InsideVerb::name);
  if (verb == kInsideVerbs.end() || (verb->word_count != 0 && verb->word_count != words.size())) {
    co_return control::Answer{EINVAL, "acarun knows no such request: " + escape(words.front())};
  }
  Async<control::Answer> answering = verb->answer(petition);
  control::Answer answer = co_await answering;
  co_return answer;
}

// Never EINVAL, which would say that there is no sandbox.
Result<control::Words> read_petition(const Task& task, const SystemCall& call) {
  if (call.arguments[2] > control::kLongestRequest) {
    return Errno{E2BIG};
  }
  try {
    const auto bytes = read_bytes(task, call.pointer(1), call.arguments[2]);
    if (auto words = bytes ? control::unpack(*bytes) : std::nullopt) {
      return std::move(*words);
    }
    return bytes ? Errno{EBADMSG} : bytes.error();
  } catch (const TaskUnreadable&) {
    return Errno{EPERM};
  }
}

Reply write_answer(const Task& task, const SystemCall& call, const control::Answer& answer) {
  const std::string bytes = control::pack(control::words_of(answer));
  if (bytes.size() > call.arguments[4]) {
    return Reply::failing(ERANGE);
  }
  try {
    return write_bytes(task, call.pointer(3), bytes) ? Reply::with(std::ssize(bytes))
                                                     : Reply::failing(EFAULT);
  } catch (const TaskUnreadable&) {
    return Reply::failing(EPERM);
  }
}

}  // namespace

bool is_inside_request(const SystemCall& call) {
  return call.number == SYS_prctl && call.integer(0) == control::kInsideCall;
}

Async<Reply> hear_inside_request(Petition petition) {
  const Visit& visit = petition.visit;
  auto words = read_petition(visit.task(), visit.call());
  if (!words) {
    co_return Reply::failing(words.error().code);
  }
  petition.words = std::move(*words);
  const control::Answer answer = co_await answer_petition(petition);
  co_return write_answer(visit.task(), visit.call(), answer);
}

}  // namespace aca
