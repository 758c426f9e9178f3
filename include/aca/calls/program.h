#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "aca/base/files.h"
#include "aca/policy/request.h"

namespace aca {

// What the kernel makes of a file that it is asked to run.
struct ProgramImage {
  enum class Format : std::uint8_t { Elf, Elf32, Script, Other };

  Format format = Format::Other;
  // A script's interpreter or an ELF file's loader, as the file names it.
  std::string interpreter;
  bool is_position_independent = false;
  bool privileged = false;  // Setuid, setgid or with file capabilities.

  bool operator==(const ProgramImage&) const = default;
};

constexpr const char* kWhyNot32Bit = "acarun cannot confine 32-bit programs";

// Gives up to `size` bytes from `offset`.
using ReadPart = std::function<std::string(std::uint64_t offset, std::size_t size)>;

// All but `privileged`, which is not in the content.
ProgramImage parse_program(const ReadPart& read);

constexpr int kForInspection = O_RDONLY | O_NONBLOCK | O_NOCTTY;

// `file` is open for reading, and has that mode.
ProgramImage inspect_program(int file, mode_t mode);

struct RunningProgram {
  FileInfo file;
  ProgramImage image;
};

// Nothing if the task is gone, or closed to us.
std::optional<RunningProgram> inspect_running_program(pid_t task);

// The machine's own ELF loaders, as they are when this is made.
class SystemLoaders {
 public:
  SystemLoaders();

  bool contains(const FileId& file) const;
  ProgramKind kind_of(const ProgramImage& image, const FileId& file) const;

 private:
  std::vector<FileId> files_;
};

}  // namespace aca
