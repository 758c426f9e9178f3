// What each of actl's options does.

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "domains.h"
#include "steering.h"

namespace aca {
namespace {

using control::Words;

std::string show_flags(CallFlags flags) {
  return fmt::format("{0:#010x} {0:032b}\n", flags.bits);
}

std::string load_lines(Steering& steering, const Words& words) {
  caitsith::RuleSet changed = steering.rules.rule_set();
  std::vector<std::string> warnings;
  changed.apply({.name = words[1], .text = words[2]}, &warnings);
  if (changed.has_block_for(Operation::Receive) &&
      !steering.sandbox.setup.needs.wants(Operation::Receive)) {
    throw Error(
        "blocks for receiving datagrams can be loaded only if the policy had one at the start");
  }
  steering.rules.replace(std::move(changed));
  std::string text;
  for (const std::string& warning : warnings) {
    text += warning + '\n';
  }
  return text;
}

std::string describe_sandbox(Steering& steering, const Words& /*words*/) {
  const Setup& setup = steering.sandbox.setup;
  std::string text = fmt::format("{}\t{}\t", setup.options.name.value(), setup.needs.front);
  for (const std::string& word : setup.options.command) {
    text += escape(word) + ' ';
  }
  text.back() = '\n';
  return text;
}

std::string draw_processes(Steering& steering, const Words& /*words*/) {
  constexpr std::size_t kDeepestIndent = 100;
  const Steering::Sandbox& sandbox = steering.sandbox;
  std::map<std::pair<pid_t, pid_t>, const Caller*> by_parent;
  for (const Task* task : sandbox.tasks.all()) {
    if (const Caller& caller = sandbox.callers.of(*task); task->tid == task->pid) {
      const bool is_root = sandbox.tasks.find(caller.ppid()) == nullptr;
      by_parent[{is_root ? 0 : caller.ppid(), task->pid}] = &caller;
    }
  }
  std::string text;
  for (std::vector<pid_t> line{0}; !line.empty();) {
    const auto next = by_parent.lower_bound({line.back(), 0});
    if (next == by_parent.end() || next->first.first != line.back()) {
      line.pop_back();
      continue;
    }
    const Caller& caller = *next->second;
    text += fmt::format(
        "{:{}}{} {} {}\n", "", std::min(2 * (line.size() - 1), kDeepestIndent), caller.pid(),
        escape(caller.executable()),
        caller.is_free ? "(freed)" : domain_of(sandbox.setup.policy, caller.standing()));
    line.push_back(caller.pid());
    by_parent.erase(next);
  }
  return text;
}

// For an order that prints nothing.
template <auto kAction>
std::string silently(Steering& steering, const Words& words) {
  kAction(steering, words);
  return {};
}

void add_file(Steering& steering, const Words& words) {
  steering.files.add(words[1], CallFlags::parse(words[2]));
}

void delete_file(Steering& steering, const Words& words) {
  steering.files.remove(words[1]);
}

void set_file_flags(Steering& steering, const Words& words) {
  steering.files.flags_of(words[1]) = CallFlags::parse(words[2]);
}

std::string get_file_flags(Steering& steering, const Words& words) {
  return show_flags(steering.files.flags_of(words[1]));
}

void set_wildcard(Steering& steering, const Words& words) {
  steering.files.wildcard() = CallFlags::parse_wildcard(words[1]);
}

std::string get_wildcard(Steering& steering, const Words& /*words*/) {
  return show_flags(steering.files.wildcard());
}

void add_time(Steering& steering, const Words& words) {
  steering.clocks.add(words[1], words[2]);
}

void set_time(Steering& steering, const Words& words) {
  steering.clocks.set(words[1], words[2]);
}

std::string get_time(Steering& steering, const Words& words) {
  return steering.clocks.get(words[1]) + '\n';
}

void delete_time(Steering& steering, const Words& words) {
  steering.clocks.remove(words[1]);
}

std::string count_entries(Steering& steering, const Words& /*words*/) {
  return fmt::format("{}\n", steering.files.size() + steering.clocks.size());
}

void drop_entries(Steering& steering, const Words& /*words*/) {
  steering.files.clear();
  steering.clocks.clear();
}

// Letting a denied call pass is a change too.
void turn_password_on(Steering& steering, const Words& words) {
  steering.lock.turn_on(words[1]);
  steering.sandbox.questions.dismiss_querier();
}

// A guess at a password that is on never comes here.
std::string turn_password_off(Steering& /*steering*/, const Words& /*words*/) {
  throw Error("the password is not on");
}

std::string show_status(Steering& steering, const Words& /*words*/) {
  return steering.clocks.describe() + steering.files.describe() +
         (steering.lock.is_on() ? "The password is on.\n" : "");
}

std::string save_lines(Steering& steering, const Words& /*words*/) {
  return steering.rules.rule_set().print();
}

// The socket makes its client a listener afterwards.
std::string permit_listening(Steering& /*steering*/, const Words& /*words*/) {
  return {};
}

constexpr auto kOrders = std::to_array<Order>({
    {"add", 2, Order::Kind::ChangesFlags, silently<add_file>},
    {"delete", 1, Order::Kind::ChangesFlags, silently<delete_file>},
    {"setflags", 2, Order::Kind::ChangesFlags, silently<set_file_flags>},
    {"getflags", 1, Order::Kind::Reads, get_file_flags},
    {"wildcardset", 1, Order::Kind::ChangesFlags, silently<set_wildcard>},
    {"wildcardget", 0, Order::Kind::Reads, get_wildcard},
    {"timeadd", 2, Order::Kind::Changes, silently<add_time>},
    {"timeset", 2, Order::Kind::Changes, silently<set_time>},
    {"timeget", 1, Order::Kind::Reads, get_time},
    {"timedel", 1, Order::Kind::Changes, silently<delete_time>},
    {"howmany", 0, Order::Kind::Reads, count_entries},
    {"reset", 0, Order::Kind::ChangesFlags, silently<drop_entries>},
    {"passwdon", 1, Order::Kind::Locks, silently<turn_password_on>},
    {"passwdoff", 1, Order::Kind::Unlocks, turn_password_off},
    {"status", 0, Order::Kind::Reads, show_status},
    {"list", 0, Order::Kind::Reads, describe_sandbox},
    {"pstree", 0, Order::Kind::Reads, draw_processes},
    {"load", 2, Order::Kind::Changes, load_lines},
    {"save", 0, Order::Kind::Reads, save_lines},
    {"query", 0, Order::Kind::Changes, permit_listening},
    {"notify", 0, Order::Kind::Reads, permit_listening},
});

}  // namespace

const Order* find_order(const Words& words) {
  const auto* order = std::ranges::find(kOrders, words.front(), &Order::verb);
  return order != kOrders.end() && words.size() == order->operands + 1 ? order : nullptr;
}

}  // namespace aca
