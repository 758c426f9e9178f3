#pragma once

#include <cstdint>

namespace aca {

// Shows on standard error how far a long job has come, if that is a terminal.
class Progress {
 public:
  Progress() = default;
  ~Progress() { hide(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  // Until this is called, nothing is shown.
  void expect(std::int64_t rows);
  void advance(std::int64_t rows);
  // Makes room for other text, until the next step forward.
  void hide();

 private:
  std::int64_t total_ = 0;
  std::int64_t done_ = 0;
  std::int64_t percent_ = -1;
  bool visible_ = false;
};

}  // namespace aca
