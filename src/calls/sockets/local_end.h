#pragma once

#include "calls/decoder.h"

namespace aca::sockets {

// The file of the Unix socket that is bound to `address`; null if it has none that we know of.
const Object* file_of(Decoder& decoder, const FileId& socket, const Address& address);

// Fails a call whose socket could not be borrowed.
void fail_unseen(Decoder& decoder, Errno error);

}  // namespace aca::sockets
