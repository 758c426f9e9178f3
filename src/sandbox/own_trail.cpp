#include "own_trail.h"

#include "aca/base/bytes.h"
#include "records.h"
#include "write_up.h"

namespace aca {
namespace {

// It has one record, which is kept even while the caller's recording is suspended.
Ruling rule_on_own_trail(const Petition& petition, EventType type) {
  const Verdict verdict = petition.setup.policy.judge_event(type, petition.caller.standing());
  const Finding* refusal = verdict.denial();
  const Finding& finding = refusal != nullptr ? *refusal : verdict.findings.at(0);

  Ruling ruling;
  Record& record = ruling.records.emplace_back(record_by(petition.caller, "prctl"));
  record.op = word_for(type);
  record.event = field_for(type);
  record.rule = finding.rule;
  record.tag = finding.tag;
  if (refusal != nullptr) {
    record.verdict = Outcome::Deny;
    record.detail = finding.reason;
    ruling.denials.push_back(
        {record.op, {}, record.exe, record.rule, finding.reason, finding.layer});
    ruling.error = petition.setup.options.permissive ? 0 : finding.error;
  }
  return ruling;
}

// The record's detail is the cause of a failure.
control::Answer record_and_answer(const Petition& petition, Ruling ruling) {
  control::Answer answer{ruling.error};
  if (const Record& record = ruling.records.front(); answer.error != 0) {
    const bool cites_rule = record.verdict == Outcome::Deny && !record.rule.empty();
    answer.text = escape(cites_rule ? record.rule + ": " + record.detail : record.detail);
  }
  WriteUp(petition.recorder, petition.reporter, std::move(ruling))
      .close(petition.caller.task(), -answer.error);
  return answer;
}

}  // namespace

// A refused record leaves its words out, or the refusal would write them all the same.
Async<control::Answer> write_message(Petition& petition) {
  Ruling ruling = rule_on_own_trail(petition, EventType::AudWrite);
  if (ruling.denials.empty()) {
    const Message message{petition.words.at(1), petition.words.at(2)};
    const std::string fault = message.fault();
    ruling.error = fault.empty() ? 0 : EINVAL;
    ruling.records.front().detail = fault.empty() ? message.as_detail() : fault;
  }
  co_return record_and_answer(petition, std::move(ruling));
}

// Under --permissive a refusal lets the command go on, but recorded.
Async<control::Answer> suspend_recording(Petition& petition) {
  Ruling ruling = rule_on_own_trail(petition, EventType::AudSwitch);
  if (ruling.denials.empty()) {
    ruling.records.front().detail = "recording=off";
    petition.caller.is_unrecorded = true;
  }
  co_return record_and_answer(petition, std::move(ruling));
}

}  // namespace aca
