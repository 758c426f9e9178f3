#include "actions.h"

#include <unistd.h>

#include <array>
#include <climits>
#include <cstdlib>

#include "aca/base/bytes.h"
#include "aca/base/exec.h"
#include "aca/base/files.h"
#include "aca/base/path.h"
#include "aca/control/inside.h"
#include "sandbox_link.h"
#include "typing.h"

namespace aca::actl {
namespace {

// The sandbox has a working directory of its own. What is missing keeps its name.
std::string absolute_name(const std::string& path) {
  std::array<char, PATH_MAX> name{};
  if (::realpath(path.c_str(), name.data()) != nullptr) {
    return name.data();
  }
  if (errno != ENOENT || path.empty() || path == ".") {
    throw_errno("cannot look up '" + escape(path) + "'");
  }
  const bool is_bare = path.find('/') == std::string::npos;
  return join_path(absolute_name(is_bare ? "." : std::string(parent_of(path))), leaf_of(path));
}

std::string policy_lines(const std::string& path) {
  auto text = read_file(path == "-" ? "/dev/stdin" : path, control::kLongestRequest - PATH_MAX * 2);
  if (!text) {
    throw_errno("cannot read " + escape(path), text.error().code);
  }
  return std::move(*text);
}

control::Words order_for(const Options& options) {
  const std::string_view action = options.action;
  control::Words order = options.operands;
  if (action == "add" || action == "delete" || action == "setflags" || action == "getflags" ||
      (action.starts_with("time") && order.front().find('/') != std::string::npos)) {
    order.front() = absolute_name(order.front());
  } else if (action.starts_with("passwd") && order.empty()) {
    order.push_back(read_password(action == "passwdon"));
  } else if (action == "load") {
    order.push_back(policy_lines(order.front()));
  }
  order.emplace(order.begin(), action);
  return order;
}

std::string ask_own_sandbox(const control::Words& request) {
  const std::optional<control::Answer> answer = control::ask_supervisor(request);
  if (!answer) {
    throw Error("--domain works only inside a sandbox; from outside, see --pstree");
  }
  return text_of(*answer);
}

int run_in_domain(const std::vector<std::string>& operands, const Console& console) {
  ask_own_sandbox({"enter-domain", operands.front()});
  return run_instead({operands.begin() + 1, operands.end()}, console);
}

}  // namespace

int act(const Options& options, const Console& console) {
  const std::string_view action = options.action;
  if (action == "help" || action == "version") {
    print(action == "help" ? help_text() : "actl " ACA_VERSION "\n");
  } else if (action == "list") {
    print(list_sandboxes());
  } else if (action == "query") {
    answer_denials(options.sandbox, console);
  } else if (action == "notify") {
    pass_denials_on(options.sandbox, options.operands.front(), console);
  } else if (action == "domain" && options.operands.empty()) {
    print(ask_own_sandbox({"domain"}));
  } else if (action == "domain") {
    return run_in_domain(options.operands, console);
  } else if (action == "load") {
    write_all(STDERR_FILENO, send_order(options.sandbox, order_for(options)));  // Warnings.
  } else {
    print(send_order(options.sandbox, order_for(options)));
  }
  return 0;
}

}  // namespace aca::actl
