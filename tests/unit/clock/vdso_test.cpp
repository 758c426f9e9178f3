#include "clock/vdso.h"

#include <dlfcn.h>
#include <elf.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <thread>

#include "aca/clock/process_clock.h"
#include "aca/trace/memory.h"
#include "aca/trace/task_table.h"
#include "clock/stubs.h"
#include "support/catch.h"

namespace aca {
namespace {

using ClockReader = int (*)(clockid_t, timespec*);

Remote remote(const void* address) {
  return Remote{reinterpret_cast<std::uint64_t>(address)};
}

// This process as the task. The C library found the original clock_gettime at its start, and keeps
// to that.
class OwnProcess {
 public:
  OwnProcess() = default;
  OwnProcess(const OwnProcess&) = delete;
  OwnProcess& operator=(const OwnProcess&) = delete;
  ~OwnProcess() { force_bytes(task(), remote(vdso::own_mapping().data()), original_); }

  const Task& task() const { return task_; }

  template <typename Function>
  static Function look_up(std::string_view name) {
    void* library = ::dlopen("linux-vdso.so.1", RTLD_LAZY | RTLD_NOLOAD);
    return reinterpret_cast<Function>(::dlsym(library, std::string(name).c_str()));
  }

  static ClockReader look_up_reader() {
    return look_up<ClockReader>(stubs::code().entries.front().symbol);
  }

 private:
  TaskTable table_;
  Task& task_ = table_.add_first(::getpid());
  std::string original_{vdso::own_mapping()};
};

// Whether one reading is the real time plus any of `offsets`.
bool shows(ClockReader read, clockid_t clock, const std::vector<ClockOffset>& offsets) {
  const auto parts = [](timespec time) { return std::pair(time.tv_sec, time.tv_nsec); };
  timespec before{};
  timespec shown{};
  timespec after{};
  ::clock_gettime(clock, &before);
  const int result = read(clock, &shown);
  ::clock_gettime(clock, &after);
  return result == 0 && std::ranges::any_of(offsets, [&](const ClockOffset& offset) {
           return parts(offset.shown_at(before)) <= parts(shown) &&
                  parts(shown) <= parts(offset.shown_at(after));
         });
}

ClockOffset microseconds_ahead(long count) {
  return ClockOffset(std::chrono::microseconds(count));
}

Elf64_Ehdr header_of(std::string_view image) {
  Elf64_Ehdr header{};
  std::memcpy(&header, image.data(), sizeof header);
  return header;
}

TEST_CASE("the stubs shift just the wall clocks, whether the fraction carries or not") {
  const OwnProcess self;
  const ClockOffset offset = microseconds_ahead(GENERATE(5'000'000, 5'999'999, -5'999'999));
  ProcessClock own_clock;
  REQUIRE(own_clock.shift(self.task(), offset));
  const ClockReader read = OwnProcess::look_up_reader();
  // Past 32, for a test of bits that wraps round.
  for (clockid_t clock = -1; clock < 70; ++clock) {
    CAPTURE(clock);
    if (timespec now{}; ::clock_gettime(clock, &now) == 0) {
      CHECK(shows(read, clock, {is_wall_clock(clock) ? offset : ClockOffset()}));
    } else {
      CHECK(read(clock, &now) == -errno);
      CHECK(now.tv_sec == 0);
    }
  }
}

TEST_CASE("the stub for time() carries a fraction into the seconds") {
  const OwnProcess self;
  const ClockOffset offset = microseconds_ahead(GENERATE(5'000'000, 5'000'001, 5'999'999));
  REQUIRE(ProcessClock().shift(self.task(), offset));
  // Where the vDSO has none, the C library reads the coarse clock.
  const auto read_time = OwnProcess::look_up<time_t (*)(time_t*)>("__vdso_time");
  const auto coarse_seconds = [&] {
    timespec now{};
    OwnProcess::look_up_reader()(CLOCK_REALTIME_COARSE, &now);
    return now.tv_sec;
  };
  const time_t before = coarse_seconds();
  const time_t shown = read_time != nullptr ? read_time(nullptr) : coarse_seconds();
  CHECK(shown >= before);
  CHECK(shown <= coarse_seconds());
}

TEST_CASE("only a clock that has been shifted can be moved, if only by zero") {
  const OwnProcess self;
  const ClockReader original = OwnProcess::look_up_reader();
  const Remote inside = remote(reinterpret_cast<void*>(original));
  const ClockOffset offset = microseconds_ahead(7'500'000);
  ProcessClock own_clock;
  CHECK_FALSE(own_clock.move(self.task(), offset));
  CHECK(own_clock.offset().is_zero());
  CHECK_FALSE(own_clock.is_behind_stub(inside));

  REQUIRE(own_clock.shift(self.task(), {}));
  const ClockReader read = OwnProcess::look_up_reader();
  CHECK(shows(read, CLOCK_REALTIME, {ClockOffset()}));
  CHECK(own_clock.move(self.task(), offset));
  CHECK(shows(read, CLOCK_REALTIME, {offset}));
  CHECK(own_clock.offset().amount() == offset.amount());
  CHECK(own_clock.is_behind_stub(inside));
  CHECK_FALSE(own_clock.is_behind_stub(remote(reinterpret_cast<void*>(&::getpid))));
}

TEST_CASE("a thread that reads a clock while it is moved sees only whole offsets") {
  const OwnProcess self;
  const std::vector offsets{microseconds_ahead(-900'100'000), microseconds_ahead(255'900'000),
                            microseconds_ahead(4'000'000'000'500'000)};
  ProcessClock own_clock;
  REQUIRE(own_clock.shift(self.task(), offsets[0]));
  std::atomic<long> reads = 0;
  std::atomic<long> torn = 0;
  std::jthread reader([&, read = OwnProcess::look_up_reader()](const std::stop_token& stop) {
    for (; !stop.stop_requested(); ++reads) {
      torn += shows(read, CLOCK_REALTIME, offsets) ? 0 : 1;
    }
  });
  for (std::size_t round = 1; round <= 100; ++round) {
    REQUIRE(own_clock.move(self.task(), offsets[round % offsets.size()]));
    for (const long seen = reads; reads == seen;) {
      std::this_thread::yield();
    }
  }
  CHECK(torn == 0);
}

TEST_CASE("in a vDSO with no spare room, the stubs take the section headers' place") {
  const std::string_view mapping = vdso::own_mapping();
  const Elf64_Ehdr header = header_of(mapping);
  const std::string_view full =
      mapping.substr(0, header.e_shoff + header.e_shnum * sizeof(Elf64_Shdr));
  const auto roomy = vdso::patch(std::string(mapping) + std::string(1024, '\0'));
  const auto tight = vdso::patch(full);
  REQUIRE((roomy && tight));
  CHECK(header_of(roomy->image).e_shnum == header.e_shnum);
  CHECK(header_of(tight->image).e_shnum == 0);
  CHECK(tight->image.size() <= full.size());

  const OwnProcess self;
  const ClockOffset offset = microseconds_ahead(7'500'000);
  REQUIRE(force_bytes(self.task(), remote(mapping.data()), tight->with_offset(offset)));
  CHECK(shows(OwnProcess::look_up_reader(), CLOCK_REALTIME, {offset}));
}

TEST_CASE("a vDSO of an unknown form is left alone") {
  std::string renamed(vdso::own_mapping());
  renamed.at(renamed.find("gettimeofday")) = '?';
  CHECK_FALSE(vdso::patch(renamed));
  CHECK_FALSE(vdso::patch(vdso::own_mapping().substr(0, 1000)));
  CHECK_FALSE(vdso::patch({}));
}

TEST_CASE("hiding the vDSO changes one entry of a new program's stack") {
  const OwnProcess self;
  const auto stack_with = [](std::uint64_t type, std::uint64_t value) {
    constexpr std::uint64_t kDecoy = AT_SYSINFO_EHDR;
    return std::vector<std::uint64_t>{2, kDecoy, kDecoy, 0,    kDecoy, 0,       AT_FLAGS,
                                      0, AT_UID, kDecoy, type, value,  AT_NULL, 0};
  };
  auto stack = stack_with(AT_SYSINFO_EHDR, 0x7000);
  for (int round = 0; round < 2; ++round) {
    CHECK(vdso::hide(self.task(), remote(stack.data())));
    CHECK(stack == stack_with(AT_IGNORE, 0));
  }
  CHECK_FALSE(vdso::hide(self.task(), Remote{8}));
}

}  // namespace
}  // namespace aca
