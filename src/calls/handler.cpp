// Running an execute handler in place of a program, and telling it what was asked for.

#include <fmt/core.h>

#include "aca/base/path.h"
#include "aca/policy/caitsith.h"
#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "decoder.h"
#include "families.h"
#include "invocation.h"

namespace aca {
namespace {

// Others who share the arena need room too.
constexpr std::size_t kMostForHandler = kArenaSize / 4 * 3;

std::string describe_ids(const Caller& caller) {
  const Credentials& ids = caller.credentials();
  return fmt::format("pid={} uid={} gid={} euid={} egid={} suid={} sgid={} fsuid={} fsgid={}",
                     caller.own_pid(), ids.uid, ids.gid, ids.euid, ids.egid, ids.suid, ids.sgid,
                     ids.fsuid, ids.fsgid);
}

std::vector<std::string> handler_arguments(const Caller& caller, const Plan& replaced,
                                           const Handler& handler, const std::string& path) {
  std::size_t layer = 0;
  while (!handler.layers.test(layer)) {
    ++layer;
  }
  const std::vector<std::string>& arguments = replaced.program->invocation->arguments();
  const std::vector<std::string>& environment = replaced.program->invocation->environment();
  std::vector<std::string> words{path,
                                 caitsith::encode(caller.standing().domain(layer)),
                                 caitsith::encode(caller.executable()),
                                 describe_ids(caller),
                                 replaced.pinned.pins.front().bytes,
                                 std::to_string(arguments.size()),
                                 std::to_string(environment.size())};
  words.insert(words.end(), arguments.begin(), arguments.end());
  words.insert(words.end(), environment.begin(), environment.end());
  return words;
}

Pin string_array_pin(std::size_t argument, const std::vector<std::string>& strings) {
  Pin pin{argument, std::string((strings.size() + 1) * sizeof(Remote), '\0')};
  for (const std::string& string : strings) {
    const std::size_t place = pin.pointers.emplace_back(pin.pointers.size() * sizeof(Remote));
    const std::size_t offset = pin.bytes.size();
    pin.bytes.replace(place, sizeof(Remote), bytes_of(offset));
    pin.bytes.append(string).push_back('\0');
  }
  return pin;
}

void decode_handler_exec(Decoder& decoder, const Plan& replaced, const Handler& handler) {
  const auto root = read_link_at(AT_FDCWD, proc_path(decoder.task().tid, "root"));
  if (!handler.path.starts_with('/') || !root || !is_within(handler.path, *root)) {
    decoder.fail(handler.path.starts_with('/') ? ENOENT : EINVAL);
    return;
  }
  const std::string path(handler.path.substr(*root == "/" ? 0 : root->size()));
  const Location location = decoder.look_up({.path = path});
  if (location.error == 0 && location.object.path != handler.path) {
    decoder.fail(EINVAL);
    return;
  }
  std::vector<std::string> words = handler_arguments(decoder.caller, replaced, handler, path);
  decoder.pin(0, path);
  decoder.plan.pinned.pins.push_back(string_array_pin(1, words));
  if (decoder.plan.pinned.pins.back().bytes.size() > kMostForHandler) {
    decoder.fail(E2BIG);
    return;
  }
  decoder.plan.pinned.pins.push_back(string_array_pin(2, {}));
  ask_to_execute(decoder, location,
                 std::make_shared<TaskInvocation>(decoder.task(), std::move(words),
                                                  std::vector<std::string>()));
}

}  // namespace

Plan decode_handler(const Surroundings& around, Caller& caller, const Plan& replaced,
                    const Handler& handler) {
  const CallRow& row = *find_call("execve");
  const SystemCall call{row.number()};
  Decoder decoder(around, caller, row, call);
  // Even one that fails at once is an exec, and makes no transition.
  decoder.plan.program.emplace();
  decoder.plan.event_type = EventType::Exec;
  decode_handler_exec(decoder, replaced, handler);
  for (Request& request : decoder.plan.requests) {
    request.program.handles_for = handler.layers;
  }
  return std::move(decoder.plan);
}

}  // namespace aca
