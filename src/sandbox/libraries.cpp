#include "libraries.h"

#include <dlfcn.h>
#include <elf.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <set>

#include "aca/base/files.h"
#include "aca/base/path.h"

namespace aca {
namespace {

constexpr std::size_t kMostLibraries = 128;
constexpr std::size_t kMostTableRows = 256;
constexpr std::size_t kMostFolders = 64;

template <typename T>
std::vector<T> read_rows(const Fd& file, std::uint64_t offset, std::size_t count) {
  std::vector<T> rows(count);
  const ssize_t length =
      ::pread(file.get(), rows.data(), count * sizeof(T), static_cast<off_t>(offset));
  rows.resize(length > 0 ? static_cast<std::size_t>(length) / sizeof(T) : 0);
  return rows;
}

struct Wants {
  std::vector<std::string> names;
  std::string run_path;
};

Wants wants_of(const std::string& path) {
  const auto file = open_at(AT_FDCWD, path, O_RDONLY | O_NONBLOCK | O_NOCTTY);
  const auto header = file ? read_rows<Elf64_Ehdr>(*file, 0, 1) : std::vector<Elf64_Ehdr>();
  if (header.empty() || std::memcmp(header[0].e_ident, ELFMAG, SELFMAG) != 0) {
    return {};
  }
  const auto segments = read_rows<Elf64_Phdr>(
      *file, header[0].e_phoff, std::min<std::size_t>(header[0].e_phnum, kMostTableRows));
  const auto dynamic = std::ranges::find(segments, Elf64_Word{PT_DYNAMIC}, &Elf64_Phdr::p_type);
  if (dynamic == segments.end()) {
    return {};
  }
  auto entries = read_rows<Elf64_Dyn>(*file, dynamic->p_offset, kMostTableRows);
  entries.erase(std::ranges::find(entries, DT_NULL, &Elf64_Dyn::d_tag), entries.end());
  const auto strings = std::ranges::find(entries, DT_STRTAB, &Elf64_Dyn::d_tag);
  const auto holder = std::ranges::find_if(segments, [&](const Elf64_Phdr& segment) {
    return strings != entries.end() && segment.p_type == PT_LOAD &&
           strings->d_un.d_ptr - segment.p_vaddr < segment.p_filesz;
  });
  if (holder == segments.end()) {
    return {};
  }
  const auto text_of = [&](const Elf64_Dyn& entry) {
    const auto bytes = read_rows<char>(
        *file, strings->d_un.d_ptr - holder->p_vaddr + holder->p_offset + entry.d_un.d_val,
        PATH_MAX);
    return std::string(bytes.begin(), std::ranges::find(bytes, '\0'));
  };
  Wants wants;
  for (const Elf64_Dyn& entry : entries) {
    if (entry.d_tag == DT_NEEDED) {
      wants.names.push_back(text_of(entry));
    } else if (entry.d_tag == DT_RUNPATH || entry.d_tag == DT_RPATH) {
      wants.run_path = text_of(entry);
    }
  }
  return wants;
}

std::vector<std::string> folders_for(const std::string& object, const Wants& wants) {
  const char* variable = std::getenv("LD_LIBRARY_PATH");
  std::string list = (variable != nullptr ? variable : "") + (':' + wants.run_path);
  list += ":/usr/local/lib:";
  if (Dl_info libc{}; ::dladdr(stdin, &libc) != 0) {
    list += parent_of(libc.dli_fname);
  }
  list += ":/usr/lib64:/usr/lib:";

  std::vector<std::string> folders;
  for (std::size_t start = 0; start < list.size() && folders.size() < kMostFolders;) {
    std::string folder = list.substr(start, list.find(':', start) - start);
    start += folder.size() + 1;
    for (const std::string_view origin : {"$ORIGIN", "${ORIGIN}"}) {
      if (folder.starts_with(origin)) {
        folder.replace(0, origin.size(), parent_of(object));
      }
    }
    if (folder.starts_with('/')) {
      folders.push_back(std::move(folder));
    }
  }
  return folders;
}

std::optional<std::string> find_library(const std::string& name,
                                        const std::vector<std::string>& folders) {
  for (const std::string& folder : folders) {
    const std::string path = name.starts_with('/') ? name : join_path(folder, name);
    std::array<char, PATH_MAX> resolved{};
    if (const auto info = stat_at(AT_FDCWD, path);
        info && info->is_regular() && ::realpath(path.c_str(), resolved.data()) != nullptr) {
      return resolved.data();
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> libraries_of(const std::string& program) {
  std::vector<std::string> objects{program};
  std::set<std::string> seen;
  for (std::size_t next = 0; next < objects.size(); ++next) {
    const Wants wants = wants_of(objects[next]);
    const std::vector<std::string> folders = folders_for(objects[next], wants);
    for (const std::string& name : wants.names) {
      // The loader is there already.
      if (name.starts_with("ld-") || seen.size() == kMostLibraries || !seen.insert(name).second) {
        continue;
      }
      if (auto path = find_library(name, folders)) {
        objects.push_back(std::move(*path));
      }
    }
  }
  objects.erase(objects.begin());
  return objects;
}

}  // namespace aca
