#pragma once

#include <memory>
#include <span>
#include <string>

#include "policy/aca/document.h"

namespace aca::rules {

// The rules of one control type, in order, and what else there is to build on.
struct ControlSource {
  std::span<const Rule* const> rules;
  const Rule* unmatched;  // May be null.
  const Document& document;
  LoadContext& context;
};

// Each control type is a small layer of its own, in one file. It keeps nothing of its source.
std::unique_ptr<Layer> make_file_control(const ControlSource& source);
std::unique_ptr<Layer> make_net_control(const ControlSource& source);
std::unique_ptr<Layer> make_env_control(const ControlSource& source);
std::unique_ptr<Layer> make_cap_control(const ControlSource& source);
std::unique_ptr<Layer> make_time_control(const ControlSource& source);
std::unique_ptr<Layer> make_call_control(const ControlSource& source);
std::unique_ptr<Layer> make_acl_control(const ControlSource& source);
std::unique_ptr<Layer> make_audit_control(const ControlSource& source);
std::unique_ptr<Layer> make_mac_control(const ControlSource& source);
std::unique_ptr<Layer> make_info_control(const ControlSource& source);

// The type that a rule's first argument names. Fails there if it names none.
std::string control_type_of(const Value& argument);

}  // namespace aca::rules
