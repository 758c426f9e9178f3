#include "aca/policy/stored_labels.h"

#include "aca/base/attributes.h"
#include "policy/words.h"

namespace aca {
namespace {

constexpr std::string_view kLabelFormat = "1;";

}  // namespace

// Some file systems ignore the case of these names.
bool is_label_attribute(std::string_view name) {
  const std::string folded = lowercase(name);
  return folded == kLabelAttribute || folded == kMarksAttribute;
}

std::string stored_form_of(std::string_view label) {
  return std::string(kLabelFormat).append(label);
}

Result<std::string> read_stored_label(const Fd& file, const std::string& attribute) {
  const auto bytes = read_attribute(file, attribute);
  if (!bytes) {
    return bytes.error();
  }
  return bytes->starts_with(kLabelFormat) ? Result<std::string>(bytes->substr(kLabelFormat.size()))
                                          : Errno{EBADMSG};
}

std::string describe_attribute_error(int code) {
  switch (code) {
    case EOPNOTSUPP:
      return "the file system has no such extended attributes";
    case EBADMSG:
      return "it is in no format that this acarun knows";
    default:
      return describe_errno(code);
  }
}

}  // namespace aca
