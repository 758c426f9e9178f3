#pragma once

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace aca::rules {

// A pattern over bytes, as a small automaton that can be run a byte at a time.
//
// A glob for paths sees the root as the empty string, so that every path is a run of "/name".
class Glob {
 public:
  using ByteSet = std::bitset<256>;
  // The steps that the bytes so far can have led to, in order. Empty once no match is possible.
  using State = std::vector<std::uint32_t>;

  // How much of the tree under literal_path() a glob for paths matches.
  enum class Shape : std::uint8_t { Exact, Tree, Beneath, Other };

  // Both throw an Error with no place. In a name, wildcards match any byte.
  static Glob of_file_spec(std::string_view spec);
  static Glob of_name(std::string_view pattern);

  // The whole components at the start that hold no wildcard.
  std::string literal_path() const;
  Glob with_literal_path(std::string_view path) const;
  Shape shape() const;
  bool is_anchored() const;

  bool matches(std::string_view text) const { return accepts(advance(start(), text)); }
  State start() const;
  State advance(State state, std::string_view bytes) const;
  bool accepts(const State& state) const;
  // Whether it matches whatever follows.
  bool accepts_all(const State& state) const;
  // Adds the bytes that `state` treats otherwise than most.
  void add_telling_bytes(const State& state, ByteSet& bytes) const;
  // Some short text that leads on to a match; `state` must not be empty.
  std::string completion(const State& state) const;

  // For RE2, unanchored, in Latin-1 and with a dot that matches a newline.
  std::string regex() const;

 private:
  friend class GlobParser;

  struct Step {
    enum class Kind : std::uint8_t {
      Byte,
      Class,
      NameRun,  // Any number of bytes other than a slash.
      AnyRun,
      Descent,  // A slash and the AnyRun that comes next, or neither.
    };

    Kind kind;
    char byte = 0;
    std::uint16_t byte_class = 0;
  };

  std::size_t literal_length() const;
  void enter(std::uint32_t position, State& state) const;

  std::vector<Step> steps_;
  std::vector<ByteSet> classes_;
};

// A path as globs see it.
inline std::string_view glob_text(std::string_view path) {
  return path == "/" ? std::string_view("") : path;
}

}  // namespace aca::rules
