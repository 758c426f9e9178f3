#include "policy/caitsith/request_facts.h"

#include <sys/sysmacros.h>

#include <utility>

namespace aca::caitsith {
namespace {

std::array<FileFacts, 2> files_of(const Request& request) {
  const Object* first = request.object;
  const Object* second = request.destination;
  if (request.operation == Operation::Execute) {
    second = request.program.alias != nullptr ? request.program.alias : first;
  } else if (request.operation == Operation::Mount) {
    second = std::exchange(first, request.mount != nullptr ? request.mount->source : nullptr);
  }
  return {FileFacts(first, request), FileFacts(second, request)};
}

}  // namespace

RequestFacts::RequestFacts(const Request& request, std::size_t layer)
    : domain(request.subject->standing().domain(layer)),
      address(request.address),
      request_(request),
      layer_(layer),
      files_(files_of(request)) {}

std::optional<std::string_view> RequestFacts::text(const Variable& variable) {
  using Text = std::optional<std::string_view>;
  const MountDetails* mount = request_.mount;
  switch (variable.field) {
    case Field::Name:
      return file(variable.slot).name();
    case Field::FsType:
      return mount != nullptr ? Text(mount->type) : std::nullopt;
    case Field::MountData:
      return mount != nullptr && mount->options ? Text(*mount->options) : std::nullopt;
    case Field::EnvName:
      return entry ? Text(entry->name) : std::nullopt;
    case Field::EnvValue:
      return entry ? Text(entry->value) : std::nullopt;
    case Field::SocketName:
      return socket_name();
    case Field::TaskExe:
      return request_.subject->executable();
    case Field::TaskDomain:
      return domain;
    default:
      if (request_.operation == Operation::Trace) {
        return request_.target != nullptr ? request_.target->domain(layer_) : kFirstDomain;
      }
      return request_.text;
  }
}

std::optional<std::string_view> RequestFacts::socket_name() {
  if (address == nullptr) {
    return std::nullopt;
  }
  switch (address->family) {
    case Address::Family::UnixPath:
      return address->name;
    case Address::Family::UnixAbstract:
      return abstract_name_ = '\0' + address->name;
    default:
      return "anonymous";
  }
}

std::optional<std::string_view> RequestFacts::typed_name(const Variable& variable) {
  return variable.field == Field::Name ? file(variable.slot).typed_name() : std::nullopt;
}

std::uint64_t RequestFacts::number(const Variable& variable) {
  if (variable.is_attribute()) {
    return file(variable.slot).attribute(variable);
  }
  switch (variable.field) {
    case Field::Perm:
      return file(Slot::First).requested_mode();
    case Field::DevMajor:
      return major(request_.number);
    case Field::DevMinor:
      return minor(request_.number);
    case Field::Uid:
      return request_.owner.value_or(0);
    case Field::Gid:
      return request_.group.value_or(0);
    case Field::Flags:
      return request_.mount != nullptr ? request_.mount->flags : request_.number;
    case Field::Command:
    case Field::Signal:
      return request_.number;
    case Field::Port:
      return address != nullptr ? address->port : 0;
    case Field::Protocol:
      return static_cast<std::uint64_t>(request_.protocol);
    case Field::Argc:
      return arguments().size();
    case Field::Envc:
      return environment().size();
    default:
      return task_number(variable.field);
  }
}

std::uint64_t RequestFacts::task_number(Field field) const {
  const Subject& task = *request_.subject;
  switch (field) {
    case Field::TaskType:
      return task.standing().handles_for[layer_] ? 1 : 0;
    case Field::TaskPid:
      return static_cast<std::uint64_t>(task.own_pid());
    case Field::TaskPpid:
      return static_cast<std::uint64_t>(task.own_ppid());
    case Field::TaskUid:
      return task.credentials().uid;
    case Field::TaskGid:
      return task.credentials().gid;
    case Field::TaskEuid:
      return task.credentials().euid;
    case Field::TaskEgid:
      return task.credentials().egid;
    case Field::TaskSuid:
      return task.credentials().suid;
    case Field::TaskSgid:
      return task.credentials().sgid;
    case Field::TaskFsuid:
      return task.credentials().fsuid;
    default:
      return task.credentials().fsgid;
  }
}

const std::vector<std::string>& RequestFacts::arguments() {
  const Invocation* invocation = request_.program.invocation;
  return invocation != nullptr ? invocation->arguments() : no_strings_;
}

const std::vector<std::string>& RequestFacts::environment() {
  const Invocation* invocation = request_.program.invocation;
  return invocation != nullptr ? invocation->environment() : no_strings_;
}

}  // namespace aca::caitsith
