#include "records.h"

namespace aca {
namespace {

constexpr int kWithArguments = 2;
constexpr int kWithEnvironment = 3;

}  // namespace

Record record_by(const Caller& caller, std::string_view call) {
  const Credentials& credentials = caller.credentials();
  return {.pid = caller.pid(),
          .ppid = caller.ppid(),
          .uid = credentials.uid,
          .gid = credentials.gid,
          .exe = caller.executable(),
          .call = std::string(call),
          .label = caller.standing().label.text(),
          .info = list_of(caller.process().marks)};
}

void add_facts(const Plan& plan, const Request& request, int log_level, Record& record,
               Ruling& ruling) {
  const Invocation* invocation = request.program.invocation;
  if (log_level >= kWithArguments && invocation != nullptr) {
    record.argv = invocation->arguments();
  }
  if (log_level >= kWithEnvironment && invocation != nullptr) {
    record.env = invocation->environment();
  }
  if (log_level >= kWithArguments && plan.opens) {
    record.file = request.object->info;
    ruling.awaits_new_file = !record.file;
  }
}

}  // namespace aca
