#include <array>
#include <random>

#include "aca/control/connection.h"
#include "aca/control/folder.h"
#include "aca/control/password.h"
#include "aca/policy/call_flags.h"
#include "support/catch.h"

namespace aca::control {
namespace {

using std::chrono::seconds;

std::array<Fd, 2> joined_sockets() {
  std::array<int, 2> ends{};
  REQUIRE(::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0);
  return {Fd(ends[0]), Fd(ends[1])};
}

TEST_CASE("any words are unpacked as they were packed, and no part of them passes for all") {
  std::mt19937 random(9);
  for (int round = 0; round < 200; ++round) {
    Words words(1 + random() % 4);
    for (std::string& word : words) {
      word.assign(random() % 9, static_cast<char>(random()));
    }
    const std::string bytes = pack(words);
    CHECK((unpack(bytes) == words));
    CHECK((unpack(bytes.substr(0, random() % bytes.size())) != words));
    CHECK_FALSE(unpack(bytes + 'x').has_value());
  }
}

TEST_CASE("a message larger than the socket's buffer arrives whole, with neither side waiting") {
  auto ends = joined_sockets();
  Connection sender(std::move(ends[0]), kLongestAnswer);
  Connection receiver(std::move(ends[1]), kLongestRequest);
  const Words words{"load", std::string(kLongestRequest / 2, 'x')};
  sender.send(words);
  CHECK(sender.has_unsent());
  std::optional<Words> received;
  while (!received && receiver.is_open()) {
    received = receiver.receive();
    sender.flush();
  }
  CHECK((received == words));

  sender.send({std::string(kLongestRequest, 'x')});
  CHECK_FALSE(receiver.receive().has_value());
  CHECK_FALSE(receiver.is_open());
}

TEST_CASE("each wrong guess doubles the wait, and none counts before its time") {
  PasswordLock lock;
  CHECK_THROWS(lock.turn_on(""));
  CHECK_THROWS(lock.turn_on(std::string("a\0b", 3)));
  lock.turn_on("sesame");
  const PasswordLock::Time start;
  CHECK_FALSE(lock.turn_off("wrong", start));
  CHECK_FALSE(lock.turn_off("sesame", start));
  CHECK_FALSE(lock.turn_off(std::string("sesame\0", 7), start + seconds(1)));
  CHECK((lock.next_guess() == start + seconds(3)));
  CHECK(lock.is_on());
  CHECK(lock.turn_off("sesame", start + seconds(3)));
  CHECK_FALSE(lock.is_on());
}

TEST_CASE("a sandbox's name is one plain file name") {
  CHECK_NOTHROW(check_name("build-7.x_y"));
  CHECK_THROWS(check_name(GENERATE("", "..", "-x", "a/b", "a b")));
}

TEST_CASE("a call's block flag is bit 2i, and its trail flag the next") {
  for (std::size_t call = 0; call < kFlaggedCalls.size(); ++call) {
    const std::string name(kFlaggedCalls.at(call));
    CHECK(CallFlags::parse(name + "=1,0").bits == 1U << (2 * call));
    CHECK(CallFlags::parse(" " + name + "=0,1\n").bits == 2U << (2 * call));
  }
  CHECK_THROWS(
      CallFlags::parse(GENERATE("open", "open=1", "open=1,2", "x=0,0", "open=0,1 open=1,0")));
}

}  // namespace
}  // namespace aca::control
