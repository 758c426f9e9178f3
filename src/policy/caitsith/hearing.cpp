// How blocks are tried, and what becomes of their endings.

#include "policy/caitsith/hearing.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/policy/address_text.h"
#include "policy/caitsith/account.h"

namespace aca::caitsith {
namespace {

Ending ending_by(const Decision* decision) {
  if (decision == nullptr) {
    return Ending::Unmatched;
  }
  return decision->denies ? Ending::Denied : Ending::Allowed;
}

}  // namespace

Hearing::Result Hearing::walk(const Check& check, Report report) {
  Result result;
  for (const auto& [rank, block] : rules_.blocks_for(check)) {
    if (!block.holds(*facts_, rules_.groups)) {
      continue;
    }
    const auto line =
        std::find_if(block.decisions.begin(), block.decisions.end(),
                     [&](const auto& entry) { return entry.second.holds(*facts_, rules_.groups); });
    const Decision* decision = line == block.decisions.end() ? nullptr : &line->second;
    result.last = ending_by(decision);
    if (report == Report::EachBlock || result.is_denied()) {
      report_block(check, block, decision, *result.last);
    }
    if (result.is_denied() && !verdict_.findings.empty() &&
        verdict_.findings.back().is_pardoned_for(request_.subject)) {
      result.last = Ending::Unmatched;
      continue;
    }
    if (result.is_denied()) {
      break;
    }
    if (decision == nullptr) {
      continue;
    }
    result.is_allowed_somewhere = true;
    if (result.handler == nullptr && decision->handler) {
      result.handler = &*decision->handler;
    }
    if (result.transition == nullptr && decision->transition) {
      result.transition = &*decision->transition;
    }
  }
  return result;
}

void Hearing::report_block(const Check& check, const Block& block, const Decision* decision,
                           Ending ending) {
  const bool is_recorded = rules_.records(block, ending) && !request_.is_doomed;
  const bool refuses = ending == Ending::Denied && &check != &automatic_transition_check();
  if (!is_recorded && !refuses && request_.supposition == nullptr) {
    return;
  }
  Finding& finding = add_finding(check);
  finding.error = refuses ? EPERM : 0;
  finding.rule = decision != nullptr ? decision->place : block.place;
  if (decision == nullptr && request_.supposition != nullptr) {
    finding.reason = "unmatched: no line of this block applies";
  }
  if (is_recorded) {
    finding.account =
        fmt::format("global-pid={} result={} priority={} / {}", request_.subject->tid(),
                    kEndingNames.at(static_cast<std::size_t>(ending)), block.priority,
                    describe_check(check, *facts_));
  }
}

Finding& Hearing::add_finding(const Check& check) {
  return verdict_.findings.emplace_back(Finding{.layer = layer_,
                                                .permission = check.name,
                                                .path = subject_matter(check),
                                                .domain = std::string(found_.domain)});
}

void Hearing::refuse(const Check& check, std::string_view reason, int error) {
  Finding& finding = add_finding(check);
  finding.error = error;
  finding.reason = reason;
}

std::string Hearing::subject_matter(const Check& check) {
  if (&check == &automatic_transition_check()) {
    return {};
  }
  if (&check == &environ_check() && found_.entry) {
    return std::string(found_.entry->name);
  }
  if (found_.address != nullptr) {
    return describe_address(*found_.address);
  }
  return request_.object != nullptr ? request_.object->path : std::string(request_.text);
}

void Hearing::move_to(const std::string* domain, bool is_automatic) {
  if (domain != nullptr && !domain->empty() && *domain != found_.domain) {
    found_.domain = *domain;
    verdict_.transitions.push_back({layer_, *domain, is_automatic});
  }
}

}  // namespace aca::caitsith
