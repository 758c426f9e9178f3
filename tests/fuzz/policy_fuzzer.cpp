// Any bytes either load or are refused with an Error, and what loads keeps its word to the
// supervisor: it denies and records nothing outside its Interest.

#include <cstdlib>

#include "aca/policy/review.h"
#include "policy/encoding.h"
#include "policy/words.h"

namespace aca {
namespace {

void check_interest(const Policy& policy, const Request& request) {
  const Interest& interest = policy.interest();
  for (const Finding& finding : policy.judge(request).findings) {
    if ((finding.denies() && !interest.refusable.has(request.operation)) ||
        (finding.log_level > 0 && !interest.recorded.has(request.operation))) {
      std::abort();
    }
  }
}

void ask_everything(const Policy& policy, const Object& object, const Object& destination) {
  const Address address{.family = Address::Family::Ipv4, .ip = {127, 0, 0, 1}, .port = 80};
  for (int number = 0; number < static_cast<int>(Operation::Count); ++number) {
    check_interest(policy, {.operation = static_cast<Operation>(number),
                            .object = &object,
                            .destination = &destination,
                            .address = &address});
  }
  policy.prepare(object, {});
  policy.passes_variable("PATH");
}

void try_policy(const std::string& text) {
  // An include or a host name would let the input reach outside this process.
  if (lowercase(decode_saved_text(text)).find("include") != std::string::npos) {
    return;
  }
  const PolicyOptions options{.statements = {text}, .look_up_hosts = false};
  const Policy policy = load_policy(options);
  const Object folder{.path = "/a/b", .info = FileInfo{.mode = S_IFDIR}, .links = {"/l"}};
  const Object link{.path = "/a/c", .info = FileInfo{.mode = S_IFLNK}};
  ask_everything(policy, folder, {.path = "/d"});
  ask_everything(policy, link, {.path = "/d/c"});
  review_policy(options);
}

}  // namespace
}  // namespace aca

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    aca::try_policy(std::string(data, data + size));
  } catch (const aca::Error&) {
    return 0;
  }
  return 0;
}
