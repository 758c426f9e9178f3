#include "event_types.h"

namespace aca {

std::string_view event_type_of(const Plan& plan, const Request& request) {
  if (plan.opens) {
    return plan.row->name == "creat" ? "AUD_AET_CREAT" : "AUD_AET_OPEN";
  }
  const bool by_descriptor = !plan.row->first.path;
  switch (request.operation) {
    case Operation::Enter:
      return "AUD_AET_CHDIR";
    case Operation::Chmod:
      return "AUD_AET_CHMOD";
    case Operation::Chown:
      return "AUD_AET_CHOWN";
    case Operation::Execute:
    case Operation::Interpret:
      return "AUD_AET_EXEC";
    case Operation::Link:
    case Operation::Symlink:
      return "AUD_AET_LINK";
    case Operation::Mkdir:
      return "AUD_AET_MKDIR";
    case Operation::Mkfifo:
      return "AUD_AET_MKFIFO";
    case Operation::Rename:
      return "AUD_AET_RENAME";
    case Operation::Rmdir:
      return "AUD_AET_RMDIR";
    case Operation::Unlink:
      return "AUD_AET_UNLINK";
    case Operation::SetTimes:
      return "AUD_AET_UTIME";
    case Operation::SetAcl:
      return by_descriptor ? "AUD_AET_ACL_SET_FD" : "AUD_AET_ACL_SET_FILE";
    case Operation::SetCapabilities:
      return by_descriptor ? "AUD_AET_CAP_SET_FD" : "AUD_AET_CAP_SET_FILE";
    default:
      return {};
  }
}

}  // namespace aca
