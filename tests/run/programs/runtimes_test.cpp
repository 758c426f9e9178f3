// Language runtimes work with their threads and child processes, and their opens are recorded.

#include "support/invisible.h"

namespace aca::test {
namespace {

constexpr const char* kPython = "/usr/bin/python3";
constexpr const char* kJavaCompiler = "/usr/share/java/ecj.jar";
constexpr int kFiles = 8;

bool has_python() {
  return ::access(kPython, X_OK) == 0;
}

void write_inputs(const Scratch& scratch) {
  for (int index = 0; index < kFiles; ++index) {
    scratch.write("in" + word(index), word(index));
  }
}

// Each program copies inN to outN, on several threads.
void check_copies(const Scratch& scratch) {
  for (int index = 0; index < kFiles; ++index) {
    CAPTURE(index);
    CHECK(scratch.read("out" + word(index)) == word(index));
    CHECK(was_recorded(scratch, "read", "in" + word(index)));
    CHECK(was_recorded(scratch, "write", "out" + word(index)));
  }
}

TEST_CASE("Python works with threads and children", "[host]") {
  SKIP_UNLESS(has_python(), "needs python3");
  const Scratch scratch;
  write_inputs(scratch);
  CHECK(same_both_ways(scratch, {kPython, "-c", R"(
import concurrent.futures, shutil, subprocess
def copy(index):
    shutil.copy2(f"in{index}", f"out{index}")
    return subprocess.check_output(["cat", f"out{index}"], text=True)
print("".join(concurrent.futures.ThreadPoolExecutor(4).map(copy, range(8))))
)"}) == "01234567\n");
  check_copies(scratch);
}

TEST_CASE("Python's multiprocessing works under the ci policy", "[host]") {
  SKIP_UNLESS(has_python(), "needs python3");
  const Scratch scratch;
  const Finished finished = scratch.run({program("acarun"), "-p", "ci", "-o", scratch.log(),
                                         "--fail-on-deny", "--", kPython, "-B", "-c", R"(
import multiprocessing
total = multiprocessing.Value("i", 0)
def add(number):
    with total.get_lock():
        total.value += number
with multiprocessing.get_context("fork").Pool(2) as pool:
    pool.map(add, range(10))
print(total.value)
)"});
  CHECK(finished.err == "");
  CHECK(finished.out == "45\n");
  CHECK(finished.status == 0);
}

TEST_CASE("node works with its thread pool, workers and children", "[host]") {
  SKIP_UNLESS(find_tool("node"), "needs node");
  const Scratch scratch;
  write_inputs(scratch);
  const Words command{"node", "-e", R"(
const fs = require("fs/promises");
const copy = async (index) => fs.writeFile(`out${index}`, await fs.readFile(`in${index}`));
Promise.all([...Array(8).keys()].map(copy)).then(() => {
  const script = 'console.log(require("child_process").execSync("cat out*").toString())';
  new (require("worker_threads").Worker)(script, { eval: true });
});
)"};
  CHECK(same_both_ways(scratch, command, {.environment = {"UV_USE_IO_URING=1"}}) == "01234567\n");
  check_copies(scratch);
}

// Eclipse's compiler is a fortieth of the JDK's size.
TEST_CASE("Java compiles, and works with threads and children", "[host]") {
  SKIP_UNLESS(find_tool("java") && ::access(kJavaCompiler, R_OK) == 0, "needs java and ecj.jar");
  const Scratch scratch;
  write_inputs(scratch);
  scratch.write("Copy.java", R"(
import java.nio.file.*;
public class Copy extends Thread {
  public void run() {
    try {
      Files.copy(Paths.get("in" + getName()), Paths.get("out" + getName()));
    } catch (Exception failure) {
      failure.printStackTrace();
    }
  }
  public static void main(String[] arguments) throws Exception {
    Thread[] threads = new Thread[8];
    for (int index = 0; index < threads.length; ++index) {
      threads[index] = new Copy();
      threads[index].setName("" + index);
      threads[index].start();
    }
    for (Thread thread : threads) thread.join();
    System.exit(new ProcessBuilder("sh", "-c", "cat out*").inheritIO().start().waitFor());
  }
}
)");
  const Finished compiled = scratch.acarun(
      recording_policy(), {"java", "-XX:TieredStopAtLevel=1", "-cp", kJavaCompiler,
                           "org.eclipse.jdt.internal.compiler.batch.Main", "-8", "Copy.java"});
  INFO(compiled);
  REQUIRE(compiled.status == 0);
  const Finished finished = scratch.acarun(recording_policy(), {"java", "Copy"});
  CHECK(finished.out == "01234567");
  CHECK(finished.err == "");
  check_copies(scratch);
}

// esbuild reads each file on a goroutine of its own, and is far smaller than Go's toolchain.
TEST_CASE("a Go program works with its threads", "[host]") {
  SKIP_UNLESS(find_tool("esbuild"), "needs esbuild");
  const Scratch scratch;
  constexpr int kModules = 100;
  std::string imports;
  for (int index = 0; index < kModules; ++index) {
    scratch.write("parts/" + word(index) + ".js", "console.log(" + word(index) + ");\n");
    imports += "import './parts/" + word(index) + "';\n";
  }
  scratch.write("main.js", imports);
  CHECK_THAT(same_both_ways(scratch, {"esbuild", "--bundle", "main.js"}),
             has_text("console.log(99)"));
  CHECK(scratch.events("op = 'read' AND path LIKE '%/parts/%.js'").size() == kModules);
}

}  // namespace
}  // namespace aca::test
