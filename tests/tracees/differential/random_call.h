#pragma once

#include <fcntl.h>

#include <cstdint>
#include <initializer_list>
#include <list>
#include <random>
#include <string>
#include <vector>

#include "playground.h"

namespace aca::tracee {

// The standard's distributions differ between libraries, so a seed would too.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  int below(int limit) { return static_cast<int>(engine_() % static_cast<unsigned>(limit)); }
  bool one_in(int count) { return below(count) == 0; }
  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }
  // Each of `flags`, one time in `count`.
  long some(int count, std::initializer_list<long> flags);

 private:
  std::mt19937 engine_;
};

// A system call with random arguments. Each letter of its signature stands for one or more:
//   D directory  P path       F descriptor  L link target  O open flags  H open_how   M mode
//   K node type  N length     U owner       T times        X attribute   V its value  S argv, envp
//   A AT_ flags  E unlink's   I link's      R rename's     0 zero
class RandomCall {
 public:
  RandomCall(Dice& dice, const Playground& playground, std::string name,
             std::string_view signature);

  // False if it could leave the playground, block, or meet a stated limit of acarun.
  bool is_fit() const { return is_fit_; }
  const std::string& text() const { return text_; }
  // The result, or -1 and errno.
  long make() const;

 private:
  void add_argument(char letter);
  void add_number(long number);
  void add_bytes(const std::string& bytes, const std::string& shown);
  void add_path();
  void add_open_how();
  void add_times();
  bool add_bad_pointer();
  std::string random_path();
  std::string random_start();
  long open_flags();
  int descriptor();
  bool meets_fifo() const;
  bool meets_odd_program() const;

  Dice& dice_;
  const Playground& playground_;
  std::string name_;
  std::string text_;
  std::vector<long> arguments_;
  std::list<std::string> memory_;
  int directory_ = AT_FDCWD;
  std::string path_;
  bool links_descriptor_ = false;
  bool is_fit_ = true;
};

}  // namespace aca::tracee
