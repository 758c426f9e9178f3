#include "policy/labels/mac_judge.h"

#include <fmt/core.h>

#include "aca/policy/address_text.h"
#include "aca/policy/stored_labels.h"
#include "policy/aca/file_needs.h"
#include "policy/labels/mac_needs.h"

namespace aca::rules {
namespace {

constexpr MacNeed kToRead{.reads = true};
constexpr MacNeed kToWrite{.writes = true};
constexpr MacNeed kToConverse{.reads = true, .writes = true};

// What a label is asked of, in the words of a finding.
struct Party {
  std::string_view permission;
  std::string path;
  std::string_view noun = "file";
};

class MacJudge {
 public:
  MacJudge(const MacRules& rules, const Request& request, std::size_t layer, Verdict& verdict)
      : rules_(rules),
        request_(request),
        subject_(*request.subject),
        own_(subject_.standing().label),
        layer_(layer),
        verdict_(verdict) {}

  void judge(const MacNeed& need) {
    switch (need.on) {
      case MacNeed::On::File:
        judge_way(*request_.object);
        judge_file(need);
        break;
      case MacNeed::On::Directory:
        judge_way(*request_.object);
        judge_name(*request_.object, file_word_for(request_));
        judge_new_file();
        break;
      case MacNeed::On::Network:
        judge_network();
        break;
      case MacNeed::On::Machine:
        demand(need, rules_.lowest(),
               {request_.operation == Operation::UseIpc ? "ipc" : "configure", {}, "machine"});
        break;
      case MacNeed::On::Process:
        judge_process(need);
        break;
    }
    if (request_.destination != nullptr) {
      judge_way(*request_.destination);
      judge_name(*request_.destination, request_.operation == Operation::Link ? "link" : "write");
      judge_new_name();
    }
  }

  void judge_relabelling() {
    if (!request_.label->dominates(own_)) {
      add(rules_.lowest(), {"relabel", request_.label->text()}, EPERM,
          fmt::format("a label can only be raised, and {} does not dominate {}",
                      request_.label->text(), own_.text()));
    }
  }

  // Whatever has no name was made at the old label or below, and others there may have it too.
  void judge_holding() {
    const Object& held = *request_.object;
    const Label& next = *request_.label;
    const bool is_named = held.path.starts_with('/');
    const FileLabel label = is_named ? rules_.label_of(held, subject_) : FileLabel{own_, own_};
    const bool writes = held.held_for_writing || (is_named && S_ISFIFO(held.info->mode));
    if (writes && !label.lets_write(next)) {
      add(label, {"relabel", held.path}, EPERM,
          fmt::format("it is open, and would be a way down from {}", next.text()));
    }
  }

 private:
  // A symbolic link is read when it is followed, as is a link of /proc.
  void judge_way(const Object& object) {
    for (const auto& [path, anchor] : object.followed) {
      const Object link{.path = path, .info = FileInfo{.mode = S_IFLNK}, .anchor = anchor};
      if (const FileLabel label = rules_.label_of(link, subject_); !label.lets_read(own_)) {
        demand(kToRead, label, {"read", path, "symlink"});
      }
    }
  }

  void judge_file(MacNeed need) {
    const Object& file = *request_.object;
    if (rests_on_descriptor()) {
      return;
    }
    // To read a FIFO is to take from it.
    need.writes |= request_.operation == Operation::Read && file.info && S_ISFIFO(file.info->mode);
    demand(need, rules_.label_of(file, subject_), {file_word_for(request_), file.path});
  }

  // The descriptor was judged when it was opened, or when the label was raised.
  bool rests_on_descriptor() const {
    const Object& file = *request_.object;
    switch (request_.operation) {
      case Operation::Read:
        return file.held_for_reading;
      case Operation::Write:
      case Operation::Append:
        return file.held_for_writing;
      case Operation::Truncate:
        return file.held_for_writing || request_.is_by_descriptor;
      case Operation::SetAttribute:
        return false;
      default:
        return file.nameless;
    }
  }

  void judge_name(const Object& entry, std::string_view permission) {
    if (entry.path.starts_with('/')) {
      demand(kToWrite, rules_.label_of_directory(entry, subject_),
             {permission, entry.path, "directory"});
    }
  }

  void judge_new_file() {
    const Object& file = *request_.object;
    if (request_.operation == Operation::Mksock && request_.is_by_descriptor) {
      const Object socket{.path = file.path, .info = FileInfo{.mode = S_IFSOCK}};
      demand(kToConverse, rules_.label_at(socket, file, subject_), {"write", file.path, "socket"});
    }
    if (request_.operation != Operation::Create && request_.operation != Operation::Mkdir) {
      return;
    }
    // A file with no label is lowest already, unless a rule exempts it.
    if (!own_.is_lowest() || !rules_.label_of_name(file.path, subject_).ceiling) {
      verdict_.stamps.push_back({.layer = layer_,
                                 .name = kLabelAttribute,
                                 .bytes = stored_form_of(own_.text()),
                                 .what = "its label"});
    }
  }

  // Upwards is as bad as downwards: a descriptor, or the other name, would stay below.
  void judge_new_name() {
    const Object& file = *request_.object;
    const Object& place = *request_.destination;
    if (!file.info || file.nameless) {
      return;
    }
    const bool moves = request_.operation == Operation::Rename;
    const FileLabel before = rules_.label_of(file, subject_);
    const FileLabel after = rules_.label_at(file, place, subject_);
    // After EXDEV, mv copies what may be read.
    const int error = moves && before.lets_read(own_) ? EXDEV : EACCES;
    const Party party{moves ? "unlink" : "link", file.path};
    if (!before.is_same_as(after)) {
      add(before.rule != nullptr ? before : after, party, error,
          fmt::format("the {} would change the file's label", moves ? "move" : "link"));
    } else if (moves && file.info->is_directory() && rules_.differ_beneath(file.path, place.path)) {
      add(before, party, error, "the move could change the label of a name beneath the directory");
    }
  }

  // A Unix socket's file has a label, and a request of its own.
  void judge_network() {
    const Address* address = request_.address;
    if (address == nullptr || address->family != Address::Family::UnixPath) {
      const bool binds =
          request_.operation == Operation::Bind || request_.operation == Operation::Listen;
      demand(kToWrite, rules_.lowest(),
             {binds ? "bind" : "connect",
              address != nullptr ? describe_address(*address) : "family:netlink", "network"});
    }
  }

  void judge_process(const MacNeed& need) {
    FileLabel label = rules_.lowest();
    if (request_.target != nullptr) {
      label.ceiling = label.floor = request_.target->label;
    }
    demand(need, label,
           {request_.operation == Operation::SignalProcess ? "signal" : "trace",
            fmt::format("pid:{}", request_.number), "other process"},
           EPERM);
  }

  void demand(const MacNeed& need, const FileLabel& label, Party party, int error = EACCES) {
    std::string reason = label.fault;
    if (reason.empty() && need.reads && !label.lets_read(own_)) {
      reason = fmt::format("no read up: the process is {}, and the {} {}", own_.text(), party.noun,
                           label.floor.text());
    } else if (reason.empty() && need.writes && !label.lets_write(own_)) {
      reason = fmt::format("no write down: the process is {}, and the {} {}", own_.text(),
                           party.noun, label.ceiling.value().text());
    }
    if (!reason.empty()) {
      add(label, std::move(party), error, std::move(reason));
    } else if (request_.supposition != nullptr ||
               (label.rule != nullptr && label.rule->log_level > 0)) {
      reason = fmt::format("the process is {}, and the {} {}", own_.text(), party.noun,
                           label.ceiling ? label.floor.text() : "exempt");
      add(label, std::move(party), 0, std::move(reason));
    }
  }

  void add(const FileLabel& label, Party party, int error, std::string reason) {
    Finding& finding = verdict_.findings.emplace_back(Finding{.layer = layer_,
                                                              .permission = party.permission,
                                                              .path = std::move(party.path),
                                                              .error = error,
                                                              .reason = std::move(reason)});
    if (label.rule != nullptr) {
      finding.log_level = label.rule->log_level;
      finding.rule = label.rule->place;
      finding.tag = label.rule->tag;
    }
  }

  const MacRules& rules_;
  const Request& request_;
  const Subject& subject_;
  const Label& own_;
  std::size_t layer_;
  Verdict& verdict_;
};

}  // namespace

void judge_by_labels(const MacRules& rules, const Request& request, std::size_t layer,
                     Verdict& verdict) {
  MacJudge judge(rules, request, layer, verdict);
  if (request.operation == Operation::Relabel) {
    judge.judge_relabelling();
  } else if (request.operation == Operation::Hold && request.label != nullptr) {
    judge.judge_holding();
  } else if (const auto need = mac_need_of(request.operation)) {
    const bool is_on_file = need->on == MacNeed::On::File || need->on == MacNeed::On::Directory;
    if (!is_on_file || request.object != nullptr) {
      judge.judge(*need);
    }
  }
}

}  // namespace aca::rules
