#pragma once

#include <string>

#include "options.h"

// The verbs about labels. Each gives what is to be printed.
namespace aca::acapolicy {

std::string show_or_store_label(const Options& options);
std::string compare_labels(const Options& options);

}  // namespace aca::acapolicy
