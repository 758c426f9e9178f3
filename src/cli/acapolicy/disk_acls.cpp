#include "disk_acls.h"

#include <acl/libacl.h>
#include <sys/acl.h>

#include <memory>
#include <type_traits>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/acl.h"

namespace aca::acapolicy {
namespace {

template <typename Pointer>
auto owned_by_libacl(Pointer pointer) {
  return std::unique_ptr<std::remove_pointer_t<Pointer>, int (*)(void*)>(pointer, ::acl_free);
}

Result<acl::Acl> read_disk_acl(const std::string& path) {
  const auto file = stat_at(AT_FDCWD, path);
  if (!file) {
    return file.error();
  }
  auto stored = owned_by_libacl(::acl_get_file(path.c_str(), ACL_TYPE_ACCESS));
  if (!stored && errno == ENOTSUP) {
    stored.reset(::acl_from_mode(file->mode));
  }
  const auto text =
      owned_by_libacl(stored ? ::acl_to_any_text(stored.get(), nullptr, '\n', 0) : nullptr);
  if (!text) {
    return Errno{errno};
  }
  try {
    return acl::parse(text.get()).access.value();
  } catch (const acl::TextError&) {  // Some file systems hold more entries than a rule may.
    return Errno{EINVAL};
  }
}

std::string describe_disk_answer(const acl::Demand& demand, const Credentials& caller) {
  const std::string path(demand.path);
  const auto list = read_disk_acl(path);
  const auto kinship = list ? demand.kinship(caller) : list.error();
  if (!kinship) {
    const int error = kinship.error().code;
    return error == ENOENT || error == ENOTDIR
               ? ""
               : fmt::format("cannot read the ACL of {}: {}", escape(path), describe_errno(error));
  }
  const acl::Decision decision = list->check(caller, *kinship, demand.rights);
  if (decision.allows && demand.on == acl::Demand::On::Way) {
    return "";
  }
  return fmt::format("{} at {}{}\n      ACL {}", decision.allows ? "allows" : "denies",
                     escape(path),
                     !decision.allows && caller.fsuid == 0 ? ", but for root's capabilities" : "",
                     escape(list->describe(decision)));
}

}  // namespace

std::vector<std::string> ask_disk_acls(const Request& request) {
  std::vector<std::string> lines;
  if (request.object == nullptr) {
    return lines;
  }
  for (const acl::Demand& demand : acl::demands_of(request)) {
    std::string line = describe_disk_answer(demand, request.subject->credentials());
    if (!line.empty() && (lines.empty() || lines.back() != line)) {
      lines.push_back(std::move(line));
    }
  }
  return lines;
}

}  // namespace aca::acapolicy
