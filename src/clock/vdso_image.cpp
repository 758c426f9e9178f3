#include <elf.h>
#include <sys/auxv.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "aca/trace/memory.h"
#include "stubs.h"
#include "vdso.h"

namespace aca::vdso {
namespace {

constexpr std::size_t kStubAlignment = 16;

constexpr std::size_t round_up(std::size_t size, std::size_t unit) {
  return (size + unit - 1) / unit * unit;
}

std::size_t end_of_file(const Elf64_Ehdr& header) {
  return header.e_shoff + header.e_shnum * sizeof(Elf64_Shdr);
}

// A copy of an ELF file. Any access beyond its end throws std::out_of_range.
class Image {
 public:
  explicit Image(std::string_view mapping) : bytes_(mapping) {}

  template <typename T>
  T get(std::size_t start, std::size_t index = 0) const {
    T value;
    std::memcpy(&value, &bytes_[checked(start + index * sizeof(T), sizeof(T))], sizeof(T));
    return value;
  }

  void put(std::size_t start, std::string_view bytes) {
    bytes_.replace(checked(start, bytes.size()), bytes.size(), bytes);
  }

  Elf64_Ehdr header() const { return get<Elf64_Ehdr>(0); }
  std::string_view text_at(std::size_t start) const { return &bytes_.at(start); }
  const std::string& bytes() const { return bytes_; }

 private:
  std::size_t checked(std::size_t start, std::size_t size) const {
    if (start > bytes_.size() || size > bytes_.size() - start) {
      throw std::out_of_range("beyond the vDSO");
    }
    return start;
  }

  std::string bytes_;
};

struct Symbol {
  std::string name;
  std::size_t value;
  // Where the image keeps that.
  std::size_t value_at;
};

std::vector<Symbol> symbols_of(const Image& image) {
  const Elf64_Ehdr header = image.header();
  std::vector<Symbol> symbols;
  for (std::size_t index = 0; index < header.e_shnum; ++index) {
    const auto table = image.get<Elf64_Shdr>(header.e_shoff, index);
    if (table.sh_type != SHT_DYNSYM) {
      continue;
    }
    const std::size_t names = image.get<Elf64_Shdr>(header.e_shoff, table.sh_link).sh_offset;
    for (std::size_t done = 0; done < table.sh_size; done += sizeof(Elf64_Sym)) {
      const auto symbol = image.get<Elf64_Sym>(table.sh_offset + done);
      symbols.push_back({std::string(image.text_at(names + symbol.st_name)), symbol.st_value,
                         table.sh_offset + done + offsetof(Elf64_Sym, st_value)});
    }
  }
  return symbols;
}

// Nothing unless addresses and file offsets are the same thing.
std::optional<std::size_t> end_of_segments(const Image& image) {
  const Elf64_Ehdr header = image.header();
  std::size_t end = 0;
  for (std::size_t index = 0; index < header.e_phnum; ++index) {
    const auto segment = image.get<Elf64_Phdr>(header.e_phoff, index);
    if (segment.p_vaddr != segment.p_offset) {
      return std::nullopt;
    }
    end = std::max(end, segment.p_offset + segment.p_memsz);
  }
  return end;
}

// The rest of the last page, if that is enough. Otherwise the section headers have to go, which
// only debuggers read, and which are larger than the stubs.
std::optional<std::size_t> make_room(Image& image, std::size_t size) {
  const std::optional<std::size_t> loaded = end_of_segments(image);
  if (!loaded) {
    return std::nullopt;
  }
  Elf64_Ehdr header = image.header();
  const std::size_t tail = round_up(std::max(*loaded, end_of_file(header)), kStubAlignment);
  if (tail + size <= image.bytes().size()) {
    return tail;
  }
  header.e_shoff = header.e_shnum = header.e_shstrndx = 0;
  image.put(0, bytes_of(header));
  return round_up(*loaded, kStubAlignment);
}

std::optional<Patched> add_stubs(Image image) {
  const stubs::Code code = stubs::code();
  const std::vector<Symbol> symbols = symbols_of(image);
  const std::optional<std::size_t> data_at =
      make_room(image, sizeof(stubs::Data) + code.bytes.size());
  if (!data_at) {
    return std::nullopt;
  }
  const std::size_t code_at = *data_at + sizeof(stubs::Data);
  stubs::Data data{};
  for (std::size_t index = 0; const stubs::Entry& entry : code.entries) {
    const auto original = std::ranges::find(symbols, entry.symbol, &Symbol::name);
    if (original == symbols.end()) {
      return std::nullopt;
    }
    data.originals.at(index++) = static_cast<std::int64_t>(original->value - *data_at);
    const Elf64_Addr stub = code_at + static_cast<std::size_t>(entry.start - code.bytes.data());
    // A function can have several names.
    for (const Symbol& symbol : symbols) {
      if (symbol.value == original->value) {
        image.put(symbol.value_at, bytes_of(stub));
      }
    }
  }
  image.put(*data_at, bytes_of(data));
  image.put(code_at, code.bytes);
  return Patched{image.bytes().substr(0, code_at + code.bytes.size()), *data_at};
}

}  // namespace

std::string Patched::with_offset(ClockOffset offset) const {
  return std::string(image).replace(stubs_at, sizeof(stubs::Slot),
                                    bytes_of(stubs::Slot::of(offset)));
}

std::optional<Patched> patch(std::string_view mapping) {
  try {
    return add_stubs(Image(mapping));
  } catch (const std::out_of_range&) {
    return std::nullopt;
  }
}

std::string_view own_mapping() {
  const auto* header = reinterpret_cast<const Elf64_Ehdr*>(::getauxval(AT_SYSINFO_EHDR));
  if (header == nullptr) {
    return {};
  }
  return {reinterpret_cast<const char*>(header),
          round_up(end_of_file(*header), ::getauxval(AT_PAGESZ))};
}

const std::optional<Patched>& patched_own() {
  static const std::optional<Patched> kPatched = patch(own_mapping());
  return kPatched;
}

}  // namespace aca::vdso
