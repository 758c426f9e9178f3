#include "aca/calls/program.h"

#include <elf.h>
#include <fcntl.h>

#include "aca/trace/arch.h"
#include "support/catch.h"

namespace aca {
namespace {

using namespace std::string_literals;
using Format = ProgramImage::Format;

ProgramImage parse(const std::string& file) {
  return parse_program([&](std::uint64_t offset, std::size_t size) {
    return offset < file.size() ? file.substr(offset, size) : "";
  });
}

struct ElfFile {
  std::string bytes() const {
    Elf64_Ehdr whole = header;
    whole.e_phnum = static_cast<Elf64_Half>(loaders.size() + 1);
    std::string table = text_of(Elf64_Phdr{.p_type = PT_LOAD});
    std::string names;
    const std::size_t start = sizeof whole + whole.e_phnum * sizeof(Elf64_Phdr);
    for (const std::string& name : loaders) {
      table += text_of(Elf64_Phdr{
          .p_type = PT_INTERP, .p_offset = start + names.size(), .p_filesz = name.size() + 1});
      names += name + '\0';
    }
    return text_of(whole) + table + names;
  }

  static std::string text_of(const auto& value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
  }

  std::vector<std::string> loaders;
  Elf64_Ehdr header{.e_ident = {0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB},
                    .e_type = ET_EXEC,
                    .e_machine = arch::traits().elf_machine,
                    .e_phoff = sizeof(Elf64_Ehdr),
                    .e_phentsize = sizeof(Elf64_Phdr)};
};

TEST_CASE("a script's interpreter is the word that the kernel would take") {
  const auto [text, interpreter] = GENERATE(table<std::string, std::string>({
      {"#!/bin/sh\necho", "/bin/sh"},
      {"#! \t/usr/bin/env python3\n", "/usr/bin/env"},
      {"#!/bin/sh", "/bin/sh"},
      {"#!/bin/sh\r\n", "/bin/sh\r"},
      {"#!/bin/sh\0/other\n"s, "/bin/sh"},
      {"#!relative\t" + std::string(300, 'x'), "relative"},
      {"#!" + std::string(253, 'x') + "\n", std::string(253, 'x')},
  }));
  CHECK(parse(text) == ProgramImage{.format = Format::Script, .interpreter = interpreter});
}

TEST_CASE("what the kernel takes for no program is none") {
  const std::string text =
      GENERATE(""s, "#"s, "#!"s, "#!  \n/bin/sh"s, " #!/bin/sh\n"s, "\177ELF"s,
               "#!" + std::string(254, 'x') + "\n", "#!" + std::string(300, ' '));
  CHECK(parse(text).format == Format::Other);
}

TEST_CASE("an ELF file is dynamic if it names a loader, and the first name counts") {
  CHECK(parse(ElfFile().bytes()) == ProgramImage{.format = Format::Elf});
  CHECK(parse(ElfFile{{"/first", "/second"}}.bytes()).interpreter == "/first");
  CHECK(parse(ElfFile{{"/cut\0/short"s}}.bytes()).interpreter == "/cut");
  ElfFile movable;
  movable.header.e_type = ET_DYN;
  CHECK(parse(movable.bytes()).is_position_independent);
}

TEST_CASE("a false class or byte order hides nothing, since the kernel ignores them") {
  ElfFile file{{"/loader"}};
  file.header.e_ident[EI_CLASS] = ELFCLASS32;
  file.header.e_ident[EI_DATA] = ELFDATA2MSB;
  CHECK(parse(file.bytes()) == ProgramImage{.format = Format::Elf, .interpreter = "/loader"});
}

TEST_CASE("32-bit programs are told from other machines' and from object files") {
  ElfFile file;
  file.header.e_type = ET_REL;
  CHECK(parse(file.bytes()).format == Format::Other);
  file.header.e_type = ET_EXEC;
  file.header.e_machine = EM_RISCV;
  CHECK(parse(file.bytes()).format == Format::Other);
  file.header.e_machine = arch::traits().elf_machine_32_bit;
  CHECK(parse(file.bytes()).format == Format::Elf32);
}

TEST_CASE("an ELF file that is cut short never names another loader") {
  const std::string whole = ElfFile{{"/loader"}}.bytes();
  for (std::size_t size = 0; size < whole.size(); ++size) {
    CAPTURE(size);
    CHECK(std::string_view("/loader").starts_with(parse(whole.substr(0, size)).interpreter));
  }
}

TEST_CASE("this very program is dynamic, and its loader is the system's") {
  const auto self = open_at(AT_FDCWD, "/proc/self/exe", O_RDONLY);
  const ProgramImage image = inspect_program(self->get(), 0755);
  const auto loader = open_at(AT_FDCWD, image.interpreter, O_RDONLY);
  REQUIRE(loader);
  const ProgramImage loader_image = inspect_program(loader->get(), 0755);
  const SystemLoaders loaders;
  CHECK_FALSE(image.privileged);
  CHECK(loaders.kind_of(image, stat_at(self->get())->id) == ProgramKind::Dynamic);
  CHECK(loaders.kind_of(loader_image, stat_at(loader->get())->id) == ProgramKind::SystemLoader);
  CHECK(loaders.kind_of(loader_image, FileId()) == ProgramKind::Static);
}

}  // namespace
}  // namespace aca
