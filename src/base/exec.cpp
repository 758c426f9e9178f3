#include "aca/base/exec.h"

#include <unistd.h>

#include "aca/base/bytes.h"
#include "aca/base/error.h"

namespace aca {

int run_instead(std::vector<std::string> command, const Console& console) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) {
    words.push_back(word.data());
  }
  words.push_back(nullptr);
  ::execvp(command.at(0).c_str(), words.data());
  const int error = errno;
  console.error("cannot run " + escape(command.front()) + ": " + describe_errno(error));
  return error == ENOENT ? kNotFound : kCannotRun;
}

}  // namespace aca
