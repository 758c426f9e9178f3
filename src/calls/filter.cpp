#include "aca/calls/filter.h"

#include <linux/seccomp.h>

#include <algorithm>
#include <cstddef>
#include <span>

#include "aca/trace/arch.h"
#include "families.h"

// Written by hand because libseccomp cannot say "any call above this number", and takes longer to
// compile a filter than acarun takes to start.
namespace aca {
namespace {

using Code = std::vector<sock_filter>;

struct Case {
  std::uint32_t number;
  Code code;
};

constexpr std::uint32_t kTrace = SECCOMP_RET_TRACE | kTrapMark;

sock_filter load(std::size_t offset) {
  return BPF_STMT(BPF_LD | BPF_W | BPF_ABS, static_cast<std::uint32_t>(offset));
}

sock_filter give(std::uint32_t action) {
  return BPF_STMT(BPF_RET | BPF_K, action);
}

sock_filter jump(std::uint16_t test, std::uint32_t value, std::size_t if_true,
                 std::size_t if_false) {
  if (std::max(if_true, if_false) > UINT8_MAX) {
    throw Error("a jump in the seccomp filter is too long");
  }
  return BPF_JUMP(static_cast<std::uint16_t>(BPF_JMP | BPF_K | test), value,
                  static_cast<std::uint8_t>(if_true), static_cast<std::uint8_t>(if_false));
}

void append(Code& code, const Code& more) {
  code.insert(code.end(), more.begin(), more.end());
}

// Runs `body` if the test holds, and otherwise what comes after it.
Code guarded(const WordTest& test, const Code& body) {
  Code code{load(offsetof(seccomp_data, args) + test.argument * 8 + (test.upper_half ? 4 : 0))};
  if (test.mask != ~0U) {
    code.push_back(BPF_STMT(BPF_ALU | BPF_AND | BPF_K, test.mask));
  }
  switch (test.relation) {
    case WordTest::Relation::Equal:
      code.push_back(jump(BPF_JEQ, test.value, 0, body.size()));
      break;
    case WordTest::Relation::Unequal:
      code.push_back(jump(BPF_JEQ, test.value, body.size(), 0));
      break;
    case WordTest::Relation::Below:
      code.push_back(jump(BPF_JGE, test.value, body.size(), 0));
      break;
  }
  append(code, body);
  return code;
}

Code compile(const Trap& trap, std::uint32_t action) {
  Code code;
  for (const Trap::Clause& clause : trap.clauses) {
    Code body{give(action)};
    if (clause.empty()) {
      return body;
    }
    std::for_each(clause.rbegin(), clause.rend(),
                  [&](const WordTest& test) { body = guarded(test, body); });
    append(code, body);
  }
  code.push_back(give(SECCOMP_RET_ALLOW));
  return code;
}

// A binary search for the call's number, which is in the accumulator.
Code search(std::span<const Case> cases) {
  constexpr std::size_t kFewEnough = 4;
  Code code;
  if (cases.size() <= kFewEnough) {
    for (const Case& one : cases) {
      code.push_back(jump(BPF_JEQ, one.number, 0, one.code.size()));
      append(code, one.code);
    }
    code.push_back(give(SECCOMP_RET_ALLOW));
    return code;
  }
  const std::size_t middle = cases.size() / 2;
  const Code lower = search(cases.first(middle));
  code = {jump(BPF_JGE, cases[middle].number, 0, 1),
          BPF_STMT(BPF_JMP | BPF_JA, static_cast<std::uint32_t>(lower.size()))};
  append(code, lower);
  append(code, search(cases.subspan(middle)));
  return code;
}

}  // namespace

std::vector<sock_filter> build_filter(const Needs& needs) {
  std::vector<Case> cases;
  for (const CallRow& row : all_calls()) {
    if (row.number() == CallRow::kAbsent) {
      continue;
    }
    if (const Trap trap = row.family->trap(row, needs); !trap.clauses.empty()) {
      const auto error = static_cast<std::uint32_t>(trap.error);
      cases.push_back({static_cast<std::uint32_t>(row.number()),
                       compile(trap, error == 0 ? kTrace : SECCOMP_RET_ERRNO | error)});
    }
  }
  std::ranges::sort(cases, {}, &Case::number);

  Code code{
      load(offsetof(seccomp_data, arch)),
      jump(BPF_JEQ, arch::traits().audit_arch, 1, 0),
      give(kTrace),
      load(offsetof(seccomp_data, nr)),
      jump(BPF_JGT, kHighestCall, 0, 5),
      // -1 is how a tracer cancels a call.
      jump(BPF_JEQ, ~0U, 0, 1),
      give(SECCOMP_RET_ALLOW),
      jump(BPF_JSET, arch::traits().foreign_call_bit, 0, 1),
      give(kTrace),
      give(SECCOMP_RET_ERRNO | ENOSYS),
  };
  append(code, search(cases));
  return code;
}

std::vector<sock_filter> build_notifying_filter() {
  std::vector<Case> cases;
  for (const CallRow& row : all_calls()) {
    if (const auto clause = notifying_clause(row); clause && row.number() != CallRow::kAbsent) {
      cases.push_back(
          {static_cast<std::uint32_t>(row.number()), compile({{*clause}}, SECCOMP_RET_USER_NOTIF)});
    }
  }
  std::ranges::sort(cases, {}, &Case::number);
  Code code{load(offsetof(seccomp_data, arch)), jump(BPF_JEQ, arch::traits().audit_arch, 1, 0),
            give(SECCOMP_RET_ALLOW), load(offsetof(seccomp_data, nr))};
  append(code, search(cases));
  return code;
}

bool is_notified(const SystemCall& call) {
  const CallRow* row = find_call(call.number);
  const auto clause = row != nullptr ? notifying_clause(*row) : std::nullopt;
  return clause && std::ranges::all_of(*clause, [&](const WordTest& test) {
           const bool is_equal = (call.arguments.at(test.argument) & test.mask) == test.value;
           return is_equal == (test.relation == WordTest::Relation::Equal);
         });
}

}  // namespace aca
