#pragma once

#include <string>
#include <string_view>

#include "aca/base/files.h"

// How a file keeps its labels: each in an extended attribute, as the format's number, a semicolon
// and the label's text. Released, so any other form needs another number.
namespace aca {

constexpr const char* kLabelAttribute = "user.aca.mac";
constexpr const char* kMarksAttribute = "user.aca.info";

bool is_label_attribute(std::string_view name);
inline bool can_store_labels(const FileInfo& file) {
  return file.is_regular() || file.is_directory();
}

std::string stored_form_of(std::string_view label);
// ENODATA if there is none, and EBADMSG if it is in no known format.
Result<std::string> read_stored_label(const Fd& file, const std::string& attribute);
// Of an error from reading or storing one.
std::string describe_attribute_error(int code);

}  // namespace aca
