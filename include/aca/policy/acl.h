#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/request.h"

// POSIX.1e access control lists, as Linux understands them.
namespace aca::acl {

// The bits of one octal digit of a mode.
using Rights = unsigned;
constexpr Rights kRead = 4;
constexpr Rights kWrite = 2;
constexpr Rights kExecute = 1;
constexpr Rights kAllRights = kRead | kWrite | kExecute;

// In the order in which an ACL is kept.
enum class Tag : std::uint8_t { Owner, User, OwningGroup, Group, Mask, Other };

struct Entry {
  bool is_named() const { return tag == Tag::User || tag == Tag::Group; }
  bool is_under_mask() const { return is_named() || tag == Tag::OwningGroup; }

  Tag tag = Tag::Other;
  Rights rights = 0;
  id_t id = 0;            // Of a named entry.
  std::string qualifier;  // The same, as it was written.
};

// All that an ACL needs to know of the file that it is on.
struct Kinship {
  static Kinship of(const Credentials& caller, const FileInfo& file);

  bool is_owner = false;
  bool is_in_group = false;
};

struct Decision {
  bool allows = false;
  Rights wanted = 0;
  const Entry* entry = nullptr;
  bool has_more_groups = false;  // Another group entry is the caller's too.
  bool ignores_name = false;     // So is a named entry, but the mask is empty.
};

class Acl {
 public:
  // The entries must make a valid ACL.
  explicit Acl(std::vector<Entry> entries);

  // Capabilities count for nothing.
  Decision check(const Credentials& caller, Kinship kinship, Rights wanted) const;
  // Such as "entry user:moe:rw- #effective:r-- lacks w".
  std::string describe(const Decision& decision) const;

  Rights granted_to_all() const { return granted_to_all_; }
  Rights granted_to_some() const;
  bool ignores_names() const;

  // What a file that is created with `mode` gets, when this is its directory's default ACL.
  Acl inherited(mode_t mode) const;
  // The value of the extended attribute that holds it.
  std::string attribute() const;

 private:
  const Entry* find(Tag tag) const;
  Rights effective(const Entry& entry) const;
  Decision find_deciding(const Credentials& caller, Kinship kinship, Rights wanted) const;

  std::vector<Entry> entries_;
  std::optional<Rights> mask_;
  Rights granted_to_all_ = kAllRights;
};

// What the text of a rule says. It has at least one of the two lists.
struct Text {
  std::optional<Acl> access;
  std::optional<Acl> defaults;
  int log_level = 0;
};

class TextError : public Error {
 public:
  TextError(const std::string& message, std::string_view at) : Error(message), part(at) {}

  std::string_view part;  // A view into the text.
};

// Throws a TextError.
Text parse(std::string_view text);

// Rights that one entry of one file's ACL must grant together.
struct Demand {
  enum class On : std::uint8_t { Way, Directory, File };

  // Whose ACL counts. One that is not there is taken for the caller's own.
  Result<Kinship> kinship(const Credentials& caller) const;

  On on;
  std::string_view path;  // A view into the request.
  Rights rights;
  const Object* object;  // What the call is after.
};

// What the kernel's checks would want of a request, from the root downwards.
std::vector<Demand> demands_of(const Request& request);

// All that they can want of an operation.
Rights rights_at_stake(Operation operation);

}  // namespace aca::acl
