#include "trial.h"

#include <fmt/core.h>

#include "aca/policy/address_text.h"

namespace aca::test {

Verdict Trial::judge(Request request) const {
  request.subject = &subject;
  return policy.judge(request);
}

Verdict Trial::judge(Operation operation, const Object& object, mode_t mode) const {
  return judge({.operation = operation, .object = &object, .mode = mode});
}

Verdict Trial::judge(Operation operation, const Object& object, const Object& destination) const {
  return judge({.operation = operation, .object = &object, .destination = &destination});
}

Verdict Trial::run(const Object& program, ProgramKind kind, bool privileged) const {
  return judge(
      {.operation = Operation::Execute, .object = &program, .program = {kind, privileged}});
}

Verdict Trial::reach(Operation operation, const std::string& address) const {
  if (address.starts_with("unix:@")) {
    const Address name{.family = Address::Family::UnixAbstract, .name = address.substr(6)};
    return judge({.operation = operation, .address = &name});
  }
  if (address.starts_with("unix:")) {
    const Address name{.family = Address::Family::UnixPath, .name = "as-given"};
    const Object socket = file(address.substr(5), S_IFSOCK);
    return judge({.operation = operation, .object = &socket, .address = &name});
  }
  const std::size_t colon = address.rfind(':');
  const std::size_t bracket = address.starts_with('[') ? 1 : 0;
  Address ip = parse_ip_address(address.substr(bracket, colon - 2 * bracket)).value();
  ip.port = static_cast<std::uint16_t>(std::stoi(address.substr(colon + 1)));
  return judge({.operation = operation, .address = &ip});
}

bool Trial::reads(const std::string& path) const {
  return allowed(judge(Operation::Read, file(path)));
}

bool Trial::writes(const std::string& path) const {
  return allowed(judge(Operation::Write, file(path)));
}

Object file(const std::string& path, mode_t mode, uid_t owner) {
  return {.path = path, .info = FileInfo{.mode = mode, .uid = owner}};
}

Object folder(const std::string& path) {
  return file(path, S_IFDIR | 0755);
}

Object absent(const std::string& path) {
  return {.path = path};
}

bool allowed(const Verdict& verdict) {
  return verdict.denial() == nullptr;
}

int error_of(const Verdict& verdict) {
  return allowed(verdict) ? 0 : verdict.denial()->error;
}

std::string words_of(const Verdict& verdict) {
  std::string words;
  for (const Finding& finding : verdict.findings) {
    words += fmt::format("{}{}{}", words.empty() ? "" : " ", finding.denies() ? "!" : "",
                         finding.permission);
  }
  return words;
}

std::string rule(const std::string& type, const std::string& spec, const std::string& permissions) {
  return fmt::format("aca(\"{}\", \"{}\", \"{}\");\n", type, spec, permissions);
}

std::string rule(const std::string& spec, const std::string& permissions) {
  return rule("file", spec, permissions);
}

std::string load_error(const PolicyOptions& options) {
  try {
    load_policy(options);
    return "loaded";
  } catch (const Error& error) {
    return error.what();
  }
}

std::string load_error(const std::string& statements) {
  return load_error(PolicyOptions{.statements = {statements}, .look_up_hosts = false});
}

WorkingIn::WorkingIn(const std::string& directory) : previous_(::open(".", O_PATH | O_CLOEXEC)) {
  if (::chdir(directory.c_str()) != 0) {
    throw_errno(directory);
  }
}

WorkingIn::~WorkingIn() {
  CHECK(::fchdir(previous_.get()) == 0);
}

}  // namespace aca::test
