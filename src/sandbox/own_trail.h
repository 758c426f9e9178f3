#pragma once

#include "inside_requests.h"

// What a command may do to its own audit trail, where a rule for "self" grants it.
namespace aca {

// The words are: audit-write TYPE TEXT
Async<control::Answer> write_message(Petition& petition);

// Ends the recording of the calling thread, and of all that it starts from then on.
Async<control::Answer> suspend_recording(Petition& petition);

}  // namespace aca
