// Reads the text of an ACL, as getfacl prints it or setfacl takes it, on Linux or Solaris.

#include <grp.h>
#include <pwd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "aca/policy/acl.h"
#include "policy/words.h"

namespace aca::acl {
namespace {

constexpr std::size_t kMostEntries = 1024;
constexpr std::string_view kDefault = "default";
constexpr std::array<std::string_view, 4> kTagWords{"user", "group", "mask", "other"};
constexpr std::array kUnnamedTags{Tag::Owner, Tag::OwningGroup, Tag::Mask, Tag::Other};

// A byte-order mark or a no-break space comes along when text is pasted.
std::string_view trim_blanks(std::string_view text) {
  constexpr std::array<std::string_view, 5> kBlanks{" ", "\t", "\r", "\u00a0", "\ufeff"};
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    for (const std::string_view blank : kBlanks) {
      text.remove_prefix(text.starts_with(blank) ? blank.size() : 0);
      text.remove_suffix(text.ends_with(blank) ? blank.size() : 0);
    }
  }
  return text;
}

std::vector<std::string_view> split_trimmed(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
    end = text.find(separator, start);
    parts.push_back(trim_blanks(text.substr(start, end - start)));
  }
  return parts;
}

// getfacl writes a space in a name as \040, and a backslash as two.
std::string unquote_name(std::string_view quoted) {
  std::string name;
  while (!quoted.empty()) {
    const std::string_view digits = quoted.substr(1, 3);
    unsigned char byte = 0;
    const bool is_octal =
        quoted[0] == '\\' && digits.size() == 3 &&
        std::from_chars(digits.begin(), digits.end(), byte, 8).ptr == digits.end();
    if (is_octal && byte != 0) {
      name += static_cast<char>(byte);
      quoted.remove_prefix(4);
    } else {
      name += quoted[0];
      quoted.remove_prefix(quoted.starts_with("\\\\") ? 2 : 1);
    }
  }
  return name;
}

// One entry as it was written.
class EntryReader {
 public:
  explicit EntryReader(std::string_view text) : text_(text), fields_(split_trimmed(text, ':')) {
    const std::string first = lowercase(fields_[0]);
    is_default_ = first == "d" || first.starts_with(kDefault);
    if (is_default_ && first.size() > kDefault.size()) {  // Solaris has "defaultuser::rwx".
      fields_[0].remove_prefix(kDefault.size());
    } else if (is_default_) {
      fields_.erase(fields_.begin());
    }
  }

  bool is_default() const { return is_default_; }

  Entry read() const {
    if (fields_.size() != 2 && fields_.size() != 3) {
      fail("expected TAG:QUALIFIER:PERMISSIONS, with a comma or a new line after it");
    }
    Entry entry{.tag = tag()};
    const bool takes_name = entry.tag == Tag::Owner || entry.tag == Tag::OwningGroup;
    if (takes_name && fields_.size() == 2) {
      fail(fmt::format("expected {0}::PERMISSIONS or {0}:NAME:PERMISSIONS", lowercase(fields_[0])));
    }
    if (fields_.size() == 3 && !fields_[1].empty()) {
      if (!takes_name) {
        fail("only user and group entries can name anyone");
      }
      entry.tag = entry.tag == Tag::Owner ? Tag::User : Tag::Group;
      entry.qualifier = unquote_name(fields_[1]);
      entry.id = id_of(entry);
    }
    entry.rights = rights();
    return entry;
  }

  [[noreturn]] void fail(std::string_view why) const {
    throw TextError(fmt::format("ACL entry {}: {}", in_quotes(text_), why), text_);
  }

 private:
  Tag tag() const {
    const std::string word = lowercase(fields_[0]);
    for (std::size_t index = 0; index < kTagWords.size(); ++index) {
      if (word == kTagWords.at(index) || word == kTagWords.at(index).substr(0, 1)) {
        return kUnnamedTags.at(index);
      }
    }
    fail(unknown_word("tag", fields_[0], kTagWords));
  }

  id_t id_of(const Entry& entry) const {
    const std::string& name = entry.qualifier;
    if (const auto number = parse_decimal<id_t>(name); number && *number != id_t(-1)) {
      return *number;
    }
    if (entry.tag == Tag::User) {
      if (const passwd* user = ::getpwnam(name.c_str())) {
        return user->pw_uid;
      }
    } else if (const group* found = ::getgrnam(name.c_str())) {
      return found->gr_gid;
    }
    fail(fmt::format("there is no {} {}", entry.tag == Tag::User ? "user" : "group",
                     in_quotes(name)));
  }

  Rights rights() const {
    const std::string letters = lowercase(fields_.back());
    if (letters.size() == 1 && letters[0] >= '0' && letters[0] <= '7') {
      return static_cast<Rights>(letters[0] - '0');
    }
    if (letters.empty() || letters.find_first_not_of("rwx-") != std::string::npos) {
      fail("permissions are made of r, w, x and -, or are one octal digit");
    }
    Rights rights = 0;
    for (const auto& [letter, right] : {std::pair{'r', kRead}, {'w', kWrite}, {'x', kExecute}}) {
      const auto count = std::ranges::count(letters, letter);
      if (count > 1) {
        fail(fmt::format("the permission {} is there twice", letter));
      }
      rights |= count == 1 ? right : 0;
    }
    return rights;
  }

  std::string_view text_;
  std::vector<std::string_view> fields_;
  bool is_default_ = false;
};

// The entries of one of a rule's two lists.
class ListBuilder {
 public:
  explicit ListBuilder(std::string_view prefix) : prefix_(prefix) {}

  void add(const EntryReader& reader, std::string_view written) {
    Entry entry = reader.read();
    const auto [earlier, is_new] = written_.try_emplace({entry.tag, entry.id}, written);
    if (!is_new) {
      reader.fail(fmt::format("{} is for the same already", in_quotes(earlier->second)));
    }
    has_names_ |= entry.is_named();
    union_ |= entry.is_under_mask() ? entry.rights : 0;
    entries_.push_back(std::move(entry));
    if (entries_.size() + (lacks_mask() ? 1 : 0) > kMostEntries) {
      reader.fail("an ACL can have 1,024 entries at most, with its mask");
    }
  }

  std::optional<Acl> finish(std::string_view text) {
    if (entries_.empty()) {
      return std::nullopt;
    }
    for (std::size_t index = 0; index < kUnnamedTags.size(); ++index) {
      if (const Tag tag = kUnnamedTags.at(index); tag != Tag::Mask && !has(tag)) {
        throw TextError(
            fmt::format("this ACL needs the entry {}{}::PERMISSIONS", prefix_, kTagWords.at(index)),
            text);
      }
    }
    if (lacks_mask()) {
      entries_.push_back({.tag = Tag::Mask, .rights = union_});
    }
    return Acl(std::move(entries_));
  }

 private:
  bool has(Tag tag) const { return written_.contains({tag, 0}); }
  bool lacks_mask() const { return has_names_ && !has(Tag::Mask); }

  std::string_view prefix_;
  std::vector<Entry> entries_;
  std::map<std::pair<Tag, id_t>, std::string_view> written_;
  bool has_names_ = false;
  Rights union_ = 0;
};

std::optional<int> log_level_in(std::string_view item) {
  const std::vector<std::string_view> sides = split_trimmed(item, '=');
  if (sides.size() != 2 || lowercase(sides[0]) != "log") {
    return std::nullopt;
  }
  const auto level = parse_decimal<int>(sides[1]);
  if (!level || sides[1].size() != 1) {
    throw TextError(fmt::format("{}: a log level is one digit", in_quotes(item)), item);
  }
  return level;
}

}  // namespace

Text parse(std::string_view text) {
  Text result;
  ListBuilder access("");
  ListBuilder defaults("default:");
  for (const std::string_view line : split_trimmed(text, '\n')) {
    for (const std::string_view item : split_trimmed(line.substr(0, line.find('#')), ',')) {
      if (const auto level = log_level_in(item)) {
        result.log_level = *level;
      } else if (!item.empty()) {
        const EntryReader reader(item);
        (reader.is_default() ? defaults : access).add(reader, item);
      }
    }
  }
  result.access = access.finish(text);
  result.defaults = defaults.finish(text);
  if (!result.access && !result.defaults) {
    throw TextError("this ACL has no entries; the least is like user::rw-,group::r--,other::---",
                    text);
  }
  return result;
}

}  // namespace aca::acl
