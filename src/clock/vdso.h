#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "aca/base/error.h"
#include "aca/clock/offset.h"
#include "aca/trace/task.h"

// The small library that the kernel maps into every process, and that reads clocks with no call.
namespace aca::vdso {

// An image whose time symbols lead to the stubs.
struct Patched {
  std::string with_offset(ClockOffset offset) const;

  // It ends with the stubs.
  std::string image;
  // Where their data begins.
  std::size_t stubs_at;
};

// `mapping` is a vDSO to the end of its last page. Nothing if that has no room or an unknown form.
std::optional<Patched> patch(std::string_view mapping);

// Empty if this process has none.
std::string_view own_mapping();
// Every 64-bit process has the same vDSO, so ours stands for all.
const std::optional<Patched>& patched_own();

// Null if the task has none.
Result<Remote> find_in(const Task& task);

// Keeps a new program, whose stack starts at `stack`, from learning where its vDSO is.
bool hide(const Task& task, Remote stack);

}  // namespace aca::vdso
