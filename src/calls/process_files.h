#pragma once

#include "decoder.h"

namespace aca {

// For an open that has led somewhere: keeps it from reaching into another process by way of /proc.
void guard_process_files(Decoder& decoder, Location& location, bool writes);

}  // namespace aca
