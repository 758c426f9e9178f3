#pragma once

#include <functional>

#include "aca/trace/async.h"

namespace aca {

class Decoder;
class Visit;

// What the sandbox does for a call that cannot be judged all at once: a batch of messages, or a
// connection whose peer is known only after it has been taken.
class Proceedings {
 public:
  using Decode = std::function<void(Decoder&)>;

  virtual ~Proceedings() = default;

  virtual Visit& visit() const = 0;
  // Decodes, judges, runs and records one part like a call of its own, and gives its result.
  virtual Async<long> run_part(const Decode& decode) = 0;
};

}  // namespace aca
