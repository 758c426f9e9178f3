#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "aca/policy/request.h"
#include "aca/trace/task.h"

namespace aca {

// An exec's strings. They are too large to pin, so those that were read are compared with what the
// new program has received.
class TaskInvocation final : public Invocation {
 public:
  TaskInvocation(const Task& task, Remote arguments, Remote environment)
      : task_(task), arguments_at_(arguments), environment_at_(environment) {}
  TaskInvocation(const Task& task, std::vector<std::string> arguments,
                 std::vector<std::string> environment)
      : task_(task), arguments_(std::move(arguments)), environment_(std::move(environment)) {}

  // What a loader that was run directly passes on to its program.
  static std::shared_ptr<TaskInvocation> by_loader(const Task& task);

  const std::vector<std::string>& arguments() const override;
  const std::vector<std::string>& environment() const override;

  // Once the exec is over. An interpreter gets words of its own in place of the first argument.
  bool was_delivered(bool through_interpreter) const;

 private:
  const Task& task_;
  Remote arguments_at_ = Remote::Null;
  Remote environment_at_ = Remote::Null;
  mutable std::optional<std::vector<std::string>> arguments_;
  mutable std::optional<std::vector<std::string>> environment_;
};

}  // namespace aca
