#include <sstream>

#include "shifts.h"

namespace aca::test {
namespace {

// The command waits for 100 ms, then prints the time in seconds and how many milliseconds it took.
void check_runtime(const Scratch& scratch, const Words& command) {
  for (const long date : {900'000'000L, 4'000'000'000L}) {
    const Words bare = Words{"env", "-i"} + command;
    std::istringstream printed(quiet_output(scratch, shifted("@" + word(date), bare)));
    long seconds = 0;
    long waited = 0;
    printed >> seconds >> waited;
    CHECK(seconds >= date);
    CHECK(seconds < date + 600);
    // Some count in whole milliseconds, and round down.
    CHECK(waited >= 98);
  }
}

TEST_CASE("a Go program has the shifted date, and its timers work", "[host]") {
  SKIP_UNLESS(find_tool("go"), "Go is not installed");
  const Scratch scratch;
  scratch.write("wait.go", R"go(package main
import ("os"; "strconv"; "time")
func main() {
  start := time.Now()
  <-time.After(100 * time.Millisecond)
  for _, number := range []int64{time.Now().Unix(), time.Since(start).Milliseconds()} {
    os.Stdout.WriteString(strconv.FormatInt(number, 10) + "\n")
  }
})go");
  REQUIRE(scratch.run({"go", "build", "wait.go"}).status == 0);
  check_runtime(scratch, {"./wait"});
}

TEST_CASE("Java has the shifted date, sleeps as long as asked, and does not spin", "[host]") {
  constexpr const char* kCompiler = "/usr/share/java/ecj.jar";
  SKIP_UNLESS(find_tool("java") && ::access(kCompiler, R_OK) == 0, "needs java and ecj.jar");
  const Scratch scratch;
  scratch.write("Wait.java", R"java(class Wait {
  public static void main(String[] arguments) throws Exception {
    long start = System.nanoTime();
    Thread.sleep(50);
    long deadline = System.currentTimeMillis() + 50;
    for (int wakings = 0; System.currentTimeMillis() < deadline; ++wakings) {
      if (wakings == 5) System.exit(1);
      java.util.concurrent.locks.LockSupport.parkUntil(deadline);
    }
    System.out.println(java.time.Instant.now().getEpochSecond());
    System.out.println((System.nanoTime() - start) / 1000000);
  }
})java");
  const Words compiler{"java", "-XX:TieredStopAtLevel=1", "-cp", kCompiler,
                       "org.eclipse.jdt.internal.compiler.batch.Main"};
  REQUIRE(scratch.run(compiler + Words{"-8", "-proc:none", "Wait.java"}).status == 0);
  check_runtime(scratch, {find_tool("java").value(), "-XX:-UsePerfData", "Wait"});
}

TEST_CASE("node has the shifted date, and its timers work", "[host]") {
  SKIP_UNLESS(find_tool("node"), "node is not installed");
  check_runtime(Scratch(), {*find_tool("node"), "-e", R"js(
const start = Date.now();
setTimeout(() => console.log(`${Math.floor(Date.now() / 1000)} ${Date.now() - start}`), 100);
)js"});
}

TEST_CASE("Python has the shifted date, and its timed locks last as long as asked", "[host]") {
  SKIP_UNLESS(::access("/usr/bin/python3", X_OK) == 0, "Python is not installed");
  check_runtime(Scratch(), {"/usr/bin/python3", "-c", R"py(
import multiprocessing, threading, time
start = time.monotonic()
for lock in threading.Lock(), multiprocessing.Lock():
    lock.acquire()
    lock.acquire(timeout=0.05)
print(int(time.time()), int((time.monotonic() - start) * 1000))
)py"});
}

}  // namespace
}  // namespace aca::test
