#include "sandbox_link.h"

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/error.h"
#include "aca/base/path.h"
#include "aca/control/folder.h"
#include "aca/control/inside.h"

namespace aca::actl {
namespace {

std::string only_name_in(const control::Folder& folder) {
  std::vector<std::string> names = folder.names();
  std::erase_if(names, [&](const std::string& name) { return !folder.connect(name); });
  if (names.size() == 1) {
    return names.front();
  }
  throw Error(names.empty() ? "no sandbox is running; start one with acarun --name NAME"
                            : "several sandboxes are running; choose one of --list with --sandbox");
}

control::Connection connect_to(const std::string& sandbox) {
  const bool is_path = sandbox.find('/') != std::string::npos;
  const control::Folder folder(is_path ? std::string(parent_of(sandbox))
                                       : control::Folder::default_path());
  Fd socket = folder.connect(is_path           ? std::string(leaf_of(sandbox))
                             : sandbox.empty() ? only_name_in(folder)
                                               : sandbox);
  if (!socket) {
    throw Error(fmt::format("no sandbox named {} is running; see --list", escape(sandbox)));
  }
  return {std::move(socket), control::kLongestAnswer};
}

std::string exchange(control::Connection& connection, const control::Words& order) {
  connection.send(order);
  return text_of(control::answer_in(connection.await()));
}

std::optional<std::string> send_from_inside(const std::string& sandbox, control::Words order) {
  order.insert(order.begin(), {"actl", sandbox});
  const std::optional<control::Answer> answer = control::ask_supervisor(order);
  return answer ? std::optional(text_of(*answer)) : std::nullopt;
}

}  // namespace

std::string text_of(const control::Answer& answer) {
  if (answer.error != 0) {
    throw Error(answer.text);
  }
  return answer.text;
}

std::string send_order(const std::string& sandbox, const control::Words& order) {
  if (auto text = send_from_inside(sandbox, order)) {
    return std::move(*text);
  }
  control::Connection connection = connect_to(sandbox);
  return exchange(connection, order);
}

control::Connection subscribe(const std::string& sandbox, const control::Words& order) {
  send_from_inside(sandbox, order);  // It only ever refuses.
  control::Connection connection = connect_to(sandbox);
  exchange(connection, order);
  return connection;
}

std::string list_sandboxes() {
  if (auto own = send_from_inside("", {"list"})) {
    return std::move(*own);
  }
  const control::Folder folder;
  std::string text;
  for (const std::string& name : folder.names()) {
    if (Fd socket = folder.connect(name)) {
      control::Connection connection(std::move(socket), control::kLongestAnswer);
      connection.send({"list"});
      // It may be ending just now.
      if (const auto words = connection.await()) {
        text += text_of(control::answer_in(words));
      }
    }
  }
  return text;
}

}  // namespace aca::actl
