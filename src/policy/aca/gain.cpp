#include "policy/aca/gain.h"

#include <algorithm>
#include <deque>
#include <set>

#include "aca/base/path.h"

namespace aca::rules {
namespace {

// Counted in steps of one glob by one byte. The supervisor waits for the answer.
constexpr std::size_t kMostSearchSteps = 50'000;

bool ends_the_list(const Contender& contender) {
  return !contender.only_denies && contender.glob->accepts_all(contender.state);
}

// Those that can still decide after `bytes`.
Contenders advanced(const Contenders& contenders, std::string_view bytes) {
  Contenders next;
  for (Contender contender : contenders) {
    contender.state = contender.glob->advance(std::move(contender.state), bytes);
    if (!contender.state.empty() && ends_the_list(next.emplace_back(std::move(contender)))) {
      break;
    }
  }
  return next;
}

std::uint32_t granted_by(const Contenders& contenders) {
  std::uint32_t left = UINT32_MAX;
  for (const Contender& contender : contenders) {
    if (contender.glob->accepts(contender.state)) {
      left &= contender.grants;
      if (!contender.only_denies) {
        return left;
      }
    }
  }
  return 0;
}

// The two sides, after the same beginning of a name.
struct Comparison {
  Contenders before;
  Contenders after;
  std::string name;

  bool is_whole_name() const { return !name.empty() && !name.ends_with('/'); }

  // False only if no name from here on gains. A rule in the same state on both sides matches on
  // both or on neither, so a gain needs the earlier of the two deciding rules to differ.
  bool could_gain() const {
    std::uint32_t later_least = !before.empty() && ends_the_list(before.back()) ? UINT32_MAX : 0;
    std::uint32_t later_most = 0;
    auto old_rule = before.rbegin();
    auto new_rule = after.rbegin();
    while (old_rule != before.rend() || new_rule != after.rend()) {
      const bool has_old = old_rule != before.rend() &&
                           (new_rule == after.rend() || old_rule->rank >= new_rule->rank);
      const bool has_new =
          new_rule != after.rend() && (!has_old || old_rule->rank == new_rule->rank);
      const Contender& rule = has_old ? *old_rule : *new_rule;
      const bool alike = has_old && has_new && old_rule->state == new_rule->state;
      const std::uint32_t gained =
          (has_old ? later_most & ~rule.grants : 0) | (has_new ? rule.grants & ~later_least : 0);
      if (!alike && gained != 0) {
        return true;
      }
      later_least &= has_old ? old_rule++->grants : UINT32_MAX;
      later_most |= has_new ? new_rule++->grants : 0;
    }
    return false;
  }

  // The bytes that some rule waits for, and one that stands for all the others.
  Glob::ByteSet bytes_to_try() const {
    Glob::ByteSet bytes;
    for (const Contenders* side : {&before, &after}) {
      for (const Contender& contender : *side) {
        contender.glob->add_telling_bytes(contender.state, bytes);
      }
    }
    bytes.set(0).set('/');
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      if (const std::size_t other = ('a' + i) % bytes.size(); !bytes[other]) {
        bytes.set(other);
        break;
      }
    }
    return bytes.reset(0).set('/', is_whole_name());
  }

  std::vector<std::uint32_t> fingerprint() const {
    std::vector<std::uint32_t> numbers{is_whole_name() ? 1U : 0U,
                                       static_cast<std::uint32_t>(before.size())};
    for (const Contenders* side : {&before, &after}) {
      for (const Contender& contender : *side) {
        numbers.push_back(contender.rank);
        numbers.push_back(static_cast<std::uint32_t>(contender.state.size()));
        numbers.insert(numbers.end(), contender.state.begin(), contender.state.end());
      }
    }
    return numbers;
  }
};

}  // namespace

Gain find_gain(const Contenders& before, const Contenders& after) {
  std::deque<Comparison> pending{{advanced(before, ""), advanced(after, ""), ""}};
  std::set<std::vector<std::uint32_t>> seen;
  std::size_t steps = 0;
  for (; !pending.empty(); pending.pop_front()) {
    const Comparison& current = pending.front();
    if (!current.could_gain()) {
      continue;
    }
    const std::uint32_t gained = granted_by(current.after) & ~granted_by(current.before);
    if (gained != 0 && current.is_whole_name()) {
      return {Gain::Kind::Found, current.name, gained};
    }
    const Glob::ByteSet bytes = current.bytes_to_try();
    steps += bytes.count() * (current.before.size() + current.after.size());
    if (steps > kMostSearchSteps) {
      return {Gain::Kind::TooHardToTell};
    }
    for (std::size_t byte = 0; byte < bytes.size(); ++byte) {
      if (!bytes[byte]) {
        continue;
      }
      const std::string text(1, static_cast<char>(byte));
      Comparison next{advanced(current.before, text), advanced(current.after, text),
                      current.name + text};
      if (seen.insert(next.fingerprint()).second) {
        pending.push_back(std::move(next));
      }
    }
  }
  return {};
}

Gain find_gain_beneath(const SpecTable& table, std::string_view before, std::string_view after,
                       const GrantsOfEntry& granted, std::uint32_t granted_unmatched) {
  const Glob anything = Glob::of_name("*");
  const GlobIndex& globs = table.globs();
  const auto contenders_beneath = [&](std::string_view directory) {
    const std::string start = join_path(directory, "");
    Contenders contenders;
    for (const GlobIndex::Id id : globs.candidates_beneath(glob_text(directory))) {
      const SpecTable::Entry& entry = table.entries()[id];
      contenders.push_back({id, &globs[id], globs[id].advance(globs[id].start(), start),
                            granted(entry), entry.doubtful});
    }
    contenders.push_back({GlobIndex::kNone, &anything, anything.start(), granted_unmatched});
    return contenders;
  };
  return find_gain(contenders_beneath(before), contenders_beneath(after));
}

}  // namespace aca::rules
