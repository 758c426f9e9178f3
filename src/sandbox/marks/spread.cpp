#include "spread.h"

#include <algorithm>

#include "socket_peer.h"

namespace aca {
namespace {

std::vector<Holding> holdings_of(const Task& task, bool is_exec) {
  auto descriptors = descriptors_of(task.tid, is_exec ? Descriptors::KeptByExec : Descriptors::All);
  std::vector<Holding> holdings = is_exec ? std::vector<Holding>() : shared_mappings_of(task.tid);
  if (descriptors) {
    std::ranges::move(*descriptors, std::back_inserter(holdings));
  }
  return holdings;
}

}  // namespace

// One thread speaks for its process, unless it has ended and so holds nothing.
Spread::Spread(MarkStore& store, const Caller& origin, std::string_view call, bool is_exec)
    : store_(store), call_(call) {
  holders_[origin.pid()] = {&origin, holdings_of(origin.task(), is_exec)};
  for (const Task* task : origin.task().table.all()) {
    const Caller& caller = origin.everyone().of(*task);
    if (!caller.is_free && task->pid != origin.pid() && holders_[task->pid].holdings.empty()) {
      holders_[task->pid] = {&caller, holdings_of(*task, false)};
    }
  }
}

void Spread::to_process(const Caller& process, const Marks& marks) {
  const auto holder = holders_.find(process.pid());
  if (holder != holders_.end() && process.gain(marks)) {
    pending_.push_back(&holder->second);
  }
}

void Spread::to_file(const FileId& file, const Marks& marks) {
  store_.add(file, marks);
  const auto reads_it = [&](const Holding& held) { return held.reads && held.info.id == file; };
  for (const auto& [pid, holder] : holders_) {
    if (std::ranges::any_of(holder.holdings, reads_it)) {
      to_process(*holder.caller, marks);
    }
  }
}

void Spread::finish() {
  while (!pending_.empty()) {
    const Holder* writer = pending_.back();
    pending_.pop_back();
    pass_on(*writer);
  }
}

void Spread::pass_on(const Holder& writer) {
  const Marks marks = writer.caller->process().marks;
  for (const Holding& held : writer.holdings) {
    if (S_ISSOCK(held.info.mode)) {
      if (const auto peer = peer_of_socket(held.info.id)) {
        to_file(*peer, marks);
      }
    } else if (held.writes && carries_marks(held.info)) {
      to_file(held.info.id, marks);
      if (const auto file = held.describe()) {
        store_.keep(*file, marks, *writer.caller, call_);
      }
    }
  }
}

}  // namespace aca
