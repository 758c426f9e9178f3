#include "aca/calls/program.h"

#include <elf.h>
#include <sys/xattr.h>

#include <algorithm>
#include <climits>
#include <cstring>

#include "aca/trace/arch.h"
#include "aca/trace/proc.h"

namespace aca {
namespace {

// As much as the kernel reads to choose a format.
constexpr std::size_t kHeadSize = 256;

template <typename T>
T value_at(const std::string& bytes, std::size_t offset) {
  T value{};
  bytes.copy(reinterpret_cast<char*>(&value), sizeof value, offset);
  return value;
}

ProgramImage parse_script(std::string_view head) {
  constexpr std::string_view kSeparators{" \t\n\0", 4};
  const std::size_t start = head.find_first_not_of(" \t", 2);
  const std::size_t end = head.find_first_of(kSeparators, start);
  // With no name, or one that may be cut short, the kernel takes it for no script.
  if (end == std::string_view::npos || end == start) {
    return {};
  }
  return {.format = ProgramImage::Format::Script,
          .interpreter = std::string(head.substr(start, end - start))};
}

// Like the kernel, this goes by the machine field and ignores the class and the byte order.
ProgramImage parse_elf(const Elf64_Ehdr& header, const ReadPart& read) {
  if (header.e_machine == arch::traits().elf_machine_32_bit ||
      (header.e_machine == arch::traits().elf_machine && header.e_phentsize != sizeof(Elf64_Phdr) &&
       header.e_ident[EI_CLASS] == ELFCLASS32)) {
    return {.format = ProgramImage::Format::Elf32};
  }
  if (header.e_machine != arch::traits().elf_machine || header.e_phentsize != sizeof(Elf64_Phdr) ||
      (header.e_type != ET_EXEC && header.e_type != ET_DYN)) {
    return {};
  }
  ProgramImage image{.format = ProgramImage::Format::Elf,
                     .is_position_independent = header.e_type == ET_DYN};
  const std::string table = read(header.e_phoff, header.e_phnum * sizeof(Elf64_Phdr));
  for (std::size_t offset = 0; offset < table.size(); offset += sizeof(Elf64_Phdr)) {
    const auto segment = value_at<Elf64_Phdr>(table, offset);
    if (segment.p_type == PT_INTERP) {
      const std::string name =
          read(segment.p_offset, std::min<std::uint64_t>(segment.p_filesz, PATH_MAX));
      image.interpreter = name.substr(0, name.find('\0'));
      break;
    }
  }
  return image;
}

std::string read_part(int file, std::uint64_t offset, std::size_t size) {
  std::string bytes(size, '\0');
  const ssize_t length = ::pread(file, bytes.data(), size, static_cast<off_t>(offset));
  bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(length, 0)));
  return bytes;
}

bool is_privileged(int file, mode_t mode) {
  // Without the group's execute bit, the setgid bit means something else.
  return (mode & S_ISUID) != 0 || (mode & (S_ISGID | S_IXGRP)) == (S_ISGID | S_IXGRP) ||
         ::fgetxattr(file, "security.capability", nullptr, 0) >= 0;
}

}  // namespace

ProgramImage parse_program(const ReadPart& read) {
  std::string head = read(0, kHeadSize);
  head.resize(kHeadSize);
  if (head.starts_with("#!")) {
    return parse_script(head);
  }
  return head.starts_with(ELFMAG) ? parse_elf(value_at<Elf64_Ehdr>(head, 0), read) : ProgramImage{};
}

ProgramImage inspect_program(int file, mode_t mode) {
  // Linkers put all that is needed within this.
  constexpr std::size_t kUsualReach = 1024;
  const std::string start = read_part(file, 0, kUsualReach);
  ProgramImage image = parse_program([&](std::uint64_t offset, std::size_t size) {
    return offset <= start.size() && size <= start.size() - offset ? start.substr(offset, size)
                                                                   : read_part(file, offset, size);
  });
  image.privileged = image.format != ProgramImage::Format::Script && is_privileged(file, mode);
  return image;
}

std::optional<RunningProgram> inspect_running_program(pid_t task) {
  const auto file = open_at(AT_FDCWD, proc_path(task, "exe"), kForInspection);
  const auto info = file ? stat_at(file->get()) : file.error();
  if (!info) {
    return std::nullopt;
  }
  return RunningProgram{*info, inspect_program(file->get(), info->mode)};
}

SystemLoaders::SystemLoaders() {
  for (const char* path : arch::traits().system_loaders) {
    if (const auto info = stat_at(AT_FDCWD, path)) {
      files_.push_back(info->id);
    }
  }
}

bool SystemLoaders::contains(const FileId& file) const {
  return std::ranges::find(files_, file) != files_.end();
}

ProgramKind SystemLoaders::kind_of(const ProgramImage& image, const FileId& file) const {
  if (image.format != ProgramImage::Format::Elf) {
    return ProgramKind::Script;
  }
  if (!image.interpreter.empty()) {
    return ProgramKind::Dynamic;
  }
  return contains(file) ? ProgramKind::SystemLoader : ProgramKind::Static;
}

}  // namespace aca
