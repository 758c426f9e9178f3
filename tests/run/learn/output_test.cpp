#include "support/harness.h"

namespace aca::test {
namespace {

Finished learn_into(const Scratch& scratch, const std::string& file, const Words& rest) {
  return scratch.run(Words{program("acarun"), "--learn", file} + rest);
}

TEST_CASE("a command that does not start leaves the file as it was") {
  const Scratch scratch;
  scratch.write("old.aca", "precious");
  scratch.write("orphan", "#!/no/such/interpreter\n", 0755);
  for (const Words& rest : {Words{"./missing"}, Words{"./orphan"}, Words{"-p", "nonesuch", "true"},
                            Words{"-p", "base", "true"}}) {
    CHECK(learn_into(scratch, "old.aca", rest).status >= 125);
    CHECK(scratch.read("old.aca") == "precious");
    CHECK(learn_into(scratch, "new.aca", rest).status >= 125);
    CHECK_FALSE(scratch.exists("new.aca"));
  }
}

TEST_CASE("a run that fails is learned, with a warning, through a link and with the old mode") {
  const Scratch scratch;
  scratch.write("real.aca", "old", 0640);
  scratch.symlink("real.aca", "link");
  const Finished finished = learn_into(scratch, "link", tracee({"exit", "3"}));
  CHECK(finished.status == 3);
  CHECK_THAT(finished.err, has_text("-p ./link"));
  CHECK_THAT(scratch.read("real.aca"), has_text("status 3") && has_text("unmatched"));
  CHECK(scratch.run({"stat", "-c", "%a", "real.aca"}).out == "640\n");
}

TEST_CASE("a file that cannot be written is refused before the command runs") {
  const Scratch scratch;
  scratch.make_directory("folder");
  for (const char* file : {"missing/policy.aca", "folder", "audit.db"}) {
    const Finished finished = learn_into(scratch, file, Words{"-o", "audit.db"} + shell(": >mark"));
    CHECK(finished.status == 125);
    CHECK_THAT(finished.err, has_text(file));
    CHECK_FALSE(scratch.exists("mark"));
  }
}

TEST_CASE("the command cannot change the file, nor the way to it") {
  const Scratch scratch;
  scratch.write("victim", "intact");
  scratch.make_directory("out");
  if (GENERATE(false, true)) {
    scratch.write("out/p.aca", "");
  }
  const Words tampering = shell(R"(exec 2>/dev/null
      ln -sf ../victim out/p.aca && echo linked; (echo mine >out/p.aca) && echo wrote
      mv out elsewhere && echo moved; true)");
  CHECK(learn_into(scratch, "out/p.aca", tampering).out == "");
  CHECK(scratch.read("victim") == "intact");
  CHECK(scratch.read("out/p.aca").starts_with("# Learned"));
  CHECK(learn_into(scratch, "other.aca", tampering).out == "linked\nwrote\nmoved\n");
}

TEST_CASE("a given policy holds while learning, and neither denied nor missing names are learned") {
  const Scratch scratch;
  scratch.write("secret", "text");
  scratch.write("public", "text");
  scratch.write("script", "cat secret public missing");
  CHECK(learn_into(scratch, "p.aca", {"-r", all_but("secret"), "sh", "script"}).out == "text");
  CHECK_THAT(scratch.read("p.aca"),
             has_text("/public") && !has_text("secret") && !has_text("missing"));
}

TEST_CASE("reads are learned under a policy that Landlock could enforce") {
  const Scratch scratch;
  scratch.write("input", "text");
  REQUIRE(learn_into(scratch, "p.aca", {"-p", "strict", "cat", "input"}).status == 0);
  CHECK_THAT(scratch.read("p.aca"), has_text("cwd + \"/input\""));
}

}  // namespace
}  // namespace aca::test
