#include "support/catch_runner.h"

#define CATCH_CONFIG_RUNNER
#include "support/catch.h"

int run_catch(int count, char** arguments, const char* filter) {
  std::vector<const char*> words(arguments, arguments + count);
  if (filter != nullptr) {
    words.push_back(filter);
  }
  return Catch::Session().run(static_cast<int>(words.size()), words.data());
}
