#pragma once

#include <map>
#include <string>
#include <vector>

namespace aca::test {

// Each column's text, by its name. NULL is the empty string.
using Row = std::map<std::string, std::string>;

std::vector<Row> query(const std::string& database, const std::string& sql);

}  // namespace aca::test
