#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "policy/caitsith/request_facts.h"
#include "policy/caitsith/rules.h"

namespace aca::caitsith {

// Takes one request through the blocks of one layer.
class Hearing {
 public:
  Hearing(const Rules& rules, const Request& request, std::size_t layer, Verdict& verdict)
      : rules_(rules),
        request_(request),
        layer_(layer),
        verdict_(verdict),
        found_(request, layer) {}

  void hear(const Check& check);

 private:
  // What the blocks of one check come to.
  struct Result {
    bool is_denied() const { return last == Ending::Denied; }

    std::optional<Ending> last;  // Of the last block that was not skipped.
    bool is_allowed_somewhere = false;
    const std::string* handler = nullptr;
    const std::string* transition = nullptr;
  };
  enum class Report : std::uint8_t { EachBlock, OnlyDenial };

  void hear_with(const Check& check);
  void hear_execute();
  void hear_chown(const Check& check);
  void hear_mount(const Check& check);
  void hear_socket(const Check& check);
  void hear_privilege(const Check& check);
  void make_automatic_transition();
  void hand_over(const std::string& handler);
  void move_to(const std::string* domain, bool is_automatic = false);

  Result walk(const Check& check, Report report = Report::EachBlock);
  void report_block(const Check& check, const Block& block, const Decision* decision,
                    Ending ending);
  Finding& add_finding(const Check& check);
  void refuse(const Check& check, std::string_view reason, int error = EPERM);
  std::string subject_matter(const Check& check);

  const Rules& rules_;
  const Request& request_;
  std::size_t layer_;
  Verdict& verdict_;
  RequestFacts found_;
  Facts* facts_ = &found_;
};

}  // namespace aca::caitsith
