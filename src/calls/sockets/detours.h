#pragma once

#include <string_view>

#include "calls/decoder.h"

namespace aca::sockets {

// Refuses a message whose control data would send it by way of another address.
void shut_detours(Decoder& decoder, std::string_view control);

}  // namespace aca::sockets
