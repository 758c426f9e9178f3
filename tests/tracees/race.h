#pragma once

#include <fcntl.h>

#include <functional>
#include <string>
#include <string_view>

namespace aca::tracee {

// How the racing call names its file, and what a rival does meanwhile, over and over, to make that
// ok/file at one moment and no/file at the next.
struct Swap {
  int directory = AT_FDCWD;
  // Empty where `directory` is a descriptor of the file itself.
  std::string path;
  std::function<void()> rival;
};

// Sets the swap up in the working folder. The result stays where it is, as the rival points to it.
void prepare_swap(std::string_view name, Swap& swap);

}  // namespace aca::tracee
