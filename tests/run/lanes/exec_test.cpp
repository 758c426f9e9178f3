// An exec is trapped only if something depends on the program. These are the differences.

#include <elf.h>

#include "aca/trace/arch.h"
#include "aca/trace/memory.h"
#include "support/harness.h"

namespace aca::test {
namespace {

std::string judging_programs() {
  return file_rule("unmatched", "all|exec:log=1");
}

std::string judging_only_writes() {
  return all_but("kept", "all|!write");
}

// The kernel starts it, and it crashes for want of any code.
std::string hollow_32_bit_program() {
  const Elf32_Ehdr header{.e_ident = {ELFMAG0, 'E', 'L', 'F', ELFCLASS32, ELFDATA2LSB, EV_CURRENT},
                          .e_type = ET_EXEC,
                          .e_machine = arch::traits().elf_machine_32_bit,
                          .e_version = EV_CURRENT,
                          .e_entry = 0x10000,
                          .e_phoff = sizeof(Elf32_Ehdr),
                          .e_flags = EF_ARM_EABI_VER5,
                          .e_ehsize = sizeof(Elf32_Ehdr),
                          .e_phentsize = sizeof(Elf32_Phdr),
                          .e_phnum = 1};
  return std::string(bytes_of(header)) + std::string(sizeof(Elf32_Phdr), '\0');
}

TEST_CASE("a 32-bit program does not start, whether its exec is trapped or not") {
  const Scratch scratch;
  scratch.write("narrow", hollow_32_bit_program(), 0755);
  SKIP_UNLESS(scratch.run(shell("ulimit -c 0; ./narrow; echo $?")).out == "139\n",
              "the kernel runs no 32-bit programs");
  const std::string policy = GENERATE(judging_programs(), judging_only_writes());

  const Finished alone = scratch.acarun(policy, {"./narrow"});
  CHECK(alone.status == 126);
  CHECK_THAT(alone.err, has_text("cannot confine 32-bit programs"));

  const Finished among = scratch.acarun(policy, shell("ulimit -c 0; ./narrow; echo $?"));
  CHECK(among.out == (policy == judging_programs() ? "126\n" : "137\n"));
  CHECK_THAT(among.err, has_text("cannot confine 32-bit programs"));
}

TEST_CASE("a program that acarun may not read gets round no rule", "[user]") {
  const Scratch scratch;
  scratch.copy(program("tracee"), "closed", 0111);
  const Words writing = Words{"./closed"} + call("openat", AT_FDCWD, "kept", O_WRONLY);
  scratch.write("kept", "");
  REQUIRE(scratch.run(writing).out == "OK\n");

  const Finished unjudged = scratch.acarun(judging_only_writes(), writing);
  CHECK(unjudged.out == "EPERM\n");
  CHECK_THAT(unjudged.err, has_text("a program that it may not read"));
  CHECK(scratch.acarun(judging_only_writes(), {"./closed", "echo", "runs"}).out == "runs\n");

  const Finished judged = scratch.acarun(judging_programs(), writing);
  CHECK(judged.status == 126);
  CHECK_THAT(judged.err, has_text("a program that it may not read"));
}

TEST_CASE("the process tree names programs whose exec was not trapped") {
  const Scratch scratch;
  const std::string policy = all_but("kept", "all|!write:log=1");
  const std::string script = program("tracee") + " echo; echo >kept";
  CHECK(scratch.acarun(policy, shell(script)).status != 0);
  CHECK_THAT(scratch.run({program("acalog"), "tree", "-f", scratch.log()}).out, has_text("tracee"));
}

}  // namespace
}  // namespace aca::test
