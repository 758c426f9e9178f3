#include "question.h"

#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/calls/program.h"
#include "aca/policy/address_text.h"
#include "aca/policy/caitsith.h"
#include "objects.h"
#include "options.h"

namespace aca::acapolicy {
namespace {

using Questions = std::vector<Question>;

struct Act {
  std::string_view word;
  Questions (*ask)(const Act&, const std::string& target);
  Operation operation;
};

Questions ask_of_file(const Act& act, const std::string& target) {
  return {{.operation = act.operation, .object = find_object(target)}};
}

Questions ask_of_name(const Act& act, const std::string& target) {
  return {{.operation = act.operation, .object = find_object(target, LastLink::Keep)}};
}

Questions ask_to_write(const Act& act, const std::string& target) {
  Questions questions = ask_of_file(act, target);
  questions[0].operation = questions[0].object->info ? Operation::Write : Operation::Create;
  return questions;
}

Questions ask_to_chmod(const Act& act, const std::string& target) {
  Questions questions = ask_of_file(act, target);
  const mode_t old_mode = questions[0].object->info.value_or(FileInfo()).mode & ALLPERMS;
  questions[0].mode = old_mode ^ (act.word == "chmodpriv" ? S_ISUID : S_IWUSR);
  return questions;
}

// What cannot be read is taken for an ordinary program.
std::optional<ProgramImage> image_of(const Object& object) {
  if (!object.info || !object.info->is_regular()) {
    return std::nullopt;
  }
  const auto file = open_at(AT_FDCWD, object.path, O_RDONLY | O_NONBLOCK);
  return file ? std::optional(inspect_program(file->get(), object.info->mode)) : std::nullopt;
}

// The program, and then each interpreter that the kernel would turn to.
Questions ask_to_run(const Act& act, const std::string& target) {
  constexpr std::size_t kLongestChain = 6;
  const SystemLoaders loaders;
  Questions questions{{.operation = act.operation, .object = find_program(target)}};
  while (const auto image = image_of(*questions.back().object)) {
    questions.back().program = {loaders.kind_of(*image, questions.back().object->info->id),
                                image->privileged};
    if (image->interpreter.empty() || questions.size() == kLongestChain) {
      break;
    }
    Object next = find_object(image->interpreter);
    if (image->format != ProgramImage::Format::Script && next.info &&
        loaders.contains(next.info->id)) {
      break;
    }
    questions.push_back({.operation = Operation::Interpret, .object = std::move(next)});
  }
  return questions;
}

// As if it were that kind of program.
Questions ask_to_run_as(const Act& act, const std::string& target) {
  const Program program =
      act.word == "execstatic" ? Program{.kind = ProgramKind::Static} : Program{.privileged = true};
  return {{.operation = act.operation, .object = find_program(target), .program = program}};
}

// A socket with a file answers to the file rules as well.
Questions ask_of_unix_socket(Operation operation, const std::string& name) {
  if (name.starts_with('@')) {
    return {{.operation = operation,
             .address = Address{.family = Address::Family::UnixAbstract, .name = name.substr(1)}}};
  }
  const bool binds = operation == Operation::Bind;
  const Object file = find_object(name, binds ? LastLink::Keep : LastLink::Follow);
  Questions questions{{.operation = operation,
                       .object = file,
                       .address = Address{.family = Address::Family::UnixPath, .name = name}}};
  if (operation != Operation::Accept) {
    questions.push_back(
        {.operation = binds ? Operation::Mksock : Operation::ReachSocket, .object = file});
  }
  return questions;
}

Questions ask_of_address(const Act& act, const std::string& target) {
  if (target.starts_with("unix:")) {
    return ask_of_unix_socket(act.operation, target.substr(target.find(':') + 1));
  }
  const std::size_t colon = target.rfind(':');
  std::string host = target.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  host = bracketed ? host.substr(1, host.size() - 2) : host;
  const char* end = target.data() + target.size();
  std::uint16_t port = 0;
  const auto parsed = std::from_chars(target.data() + (colon + 1), end, port);
  const auto numeric = parse_ip_address(host);
  const bool looks_numeric = host.find(':') != std::string::npos ||
                             host.find_first_not_of("0123456789.") == std::string::npos;
  if (colon == std::string::npos || parsed.ec != std::errc() || parsed.ptr != end ||
      (looks_numeric && !numeric) || (!bracketed && host.find(':') != std::string::npos)) {
    throw UsageError(
        fmt::format("'{}' is not like 127.0.0.1:80, [::1]:80, HOST:80, unix:/PATH or unix:@NAME",
                    escape(target)));
  }
  Questions questions;
  for (Address address : numeric ? std::vector{*numeric} : resolve_host(host)) {
    address.port = port;
    questions.push_back({.operation = act.operation, .address = address});
  }
  return questions;
}

constexpr std::array<Act, 17> kActs{{
    {"read", ask_of_file, Operation::Read},
    {"write", ask_to_write, Operation::Write},
    {"enter", ask_of_file, Operation::Enter},
    {"mkdir", ask_of_name, Operation::Mkdir},
    {"unlink", ask_of_name, Operation::Unlink},
    {"mknod", ask_of_name, Operation::Mkfifo},
    {"link", ask_of_name, Operation::Symlink},
    {"chmod", ask_to_chmod, Operation::Chmod},
    {"chmodpriv", ask_to_chmod, Operation::Chmod},
    {"chown", ask_of_file, Operation::Chown},
    {"mount", ask_of_file, Operation::Mount},
    {"exec", ask_to_run, Operation::Execute},
    {"execstatic", ask_to_run_as, Operation::Execute},
    {"execsetuid", ask_to_run_as, Operation::Execute},
    {"connect", ask_of_address, Operation::Connect},
    {"bind", ask_of_address, Operation::Bind},
    {"accept", ask_of_address, Operation::Accept},
}};

// CaitSith's operations on one file, where they have another name or none above.
constexpr auto kCaitSithActs = std::to_array<Act>({
    {"execute", ask_to_run, Operation::Execute},
    {"append", ask_of_file, Operation::Append},
    {"create", ask_of_file, Operation::Create},
    {"truncate", ask_of_file, Operation::Truncate},
    {"getattr", ask_of_file, Operation::Inspect},
    {"rmdir", ask_of_name, Operation::Rmdir},
    {"mkfifo", ask_of_name, Operation::Mkfifo},
    {"mksock", ask_of_name, Operation::Mksock},
    {"mkblock", ask_of_name, Operation::Mkblock},
    {"mkchar", ask_of_name, Operation::Mkchar},
    {"symlink", ask_of_name, Operation::Symlink},
    {"chgrp", ask_of_file, Operation::Chown},
    {"ioctl", ask_of_file, Operation::Ioctl},
    {"chroot", ask_of_file, Operation::Chroot},
    {"unmount", ask_of_file, Operation::Unmount},
});

template <typename Part>
const Part* pointer_to(const std::optional<Part>& part) {
  return part ? &*part : nullptr;
}

}  // namespace

Request Question::request(const Subject& subject, const Supposition& supposition) const {
  static const MountDetails any_mount;
  const bool changes_group = supposition.operation == "chgrp";
  return {.operation = operation,
          .subject = &subject,
          .object = pointer_to(object),
          .destination = pointer_to(destination),
          .mode = mode,
          .program = program,
          .address = pointer_to(address),
          .socket_type = SOCK_STREAM,
          .owner = changes_group ? std::nullopt : std::optional(subject.credentials().uid),
          .group = changes_group ? std::optional(subject.credentials().gid) : std::nullopt,
          .mount = operation == Operation::Mount ? &any_mount : nullptr,
          .supposition = &supposition};
}

bool takes_target(const std::string& operation) {
  return operation == "rename" || std::ranges::count(kActs, operation, &Act::word) > 0 ||
         std::ranges::count(kCaitSithActs, operation, &Act::word) > 0;
}

Questions questions_about(const std::string& operation, const std::vector<std::string>& targets) {
  if (targets.empty()) {
    return {{.operation = Operation::Supposed}};
  }
  if (targets.size() == 2) {
    return {{.operation = operation == "link" ? Operation::Link : Operation::Rename,
             .object = find_object(targets[0], LastLink::Keep),
             .destination = find_object(targets[1], LastLink::Keep)}};
  }
  if (const auto* act = std::ranges::find(kCaitSithActs, operation, &Act::word);
      act != kCaitSithActs.end()) {
    return act->ask(*act, targets[0]);
  }
  const auto* act = std::ranges::find(kActs, operation, &Act::word);
  if (act == kActs.end() && caitsith::is_operation(operation)) {
    throw UsageError(fmt::format("'{}' takes only facts, as NAME=VALUE", operation));
  }
  if (act == kActs.end()) {
    std::string words;
    for (const Act& known : kActs) {
      words += fmt::format("{}, ", known.word);
    }
    throw UsageError(
        fmt::format("unknown operation '{}'; expected one of: {}rename, env, cap, time, audit",
                    escape(operation), words));
  }
  return act->ask(*act, targets[0]);
}

}  // namespace aca::acapolicy
