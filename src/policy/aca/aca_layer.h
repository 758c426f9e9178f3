#pragma once

#include <memory>

#include "policy/load_context.h"

// The ACA language.
namespace aca::rules {

// Either text may be null. The `statements` come in front of the `file`.
std::unique_ptr<Layer> load_layer(const PolicySource* statements, const PolicySource* file,
                                  LoadContext& context);

}  // namespace aca::rules
