#pragma once

#include "aca/calls/plan.h"
#include "protected_files.h"
#include "ruling.h"
#include "setup.h"

namespace aca {

// Puts a plan's requests to the policy.
class Judge {
 public:
  Judge(const Setup& setup, const std::vector<std::string>& log_files);

  // As if the caller had made `transitions` already.
  Ruling rule(const Plan& plan, const Caller& caller,
              std::vector<Transition> transitions = {}) const;
  // The refusal of a side door.
  Ruling shut(const Door& door, std::string_view call, const Caller& caller) const;
  bool protects(const Object& object) const { return protected_.is_file(object); }

 private:
  // What all layers say about one permission of one call.
  struct Point {
    const Request* request;
    Finding finding;
  };

  Ruling decide(const Plan& plan, const Caller& caller, std::vector<Transition> transitions) const;
  std::vector<Point> hear(const Plan& plan, const Caller& caller, Ruling& ruling) const;
  static void keep_only_refusal(std::vector<Point>& points, Point& refusal);
  void add_record(const Plan& plan, const Caller& caller, const Point& point, Ruling& ruling) const;

  const Setup& setup_;
  ProtectedFiles protected_;
};

}  // namespace aca
