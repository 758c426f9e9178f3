#include <utility>

#include "aca/policy/caitsith.h"
#include "aca/policy/catalog.h"
#include "policy/aca/aca_layer.h"
#include "policy/load_context.h"

namespace aca {
namespace {

class LayerLoader {
 public:
  explicit LayerLoader(LoadContext& context) : context_(context) {}

  std::vector<std::unique_ptr<Layer>> load_all() {
    take_statements();
    std::vector<std::unique_ptr<Layer>> layers;
    for (const std::string& policy : context_.options().policies) {
      layers.push_back(load_in_its_language(read(policy)));
    }
    if (statements_ != nullptr) {
      layers.push_back(rules::load_layer(statements_, nullptr, context_));
    }
    return layers;
  }

 private:
  std::unique_ptr<Layer> load_in_its_language(const PolicySource& source) {
    if (!caitsith::is_policy_text(source.text)) {
      return rules::load_layer(std::exchange(statements_, nullptr), &source, context_);
    }
    PolicyReview* review = context_.review();
    caitsith::RuleSet rules;
    rules.apply(source, review != nullptr ? &review->warnings : nullptr);
    if (review != nullptr) {
      review->expanded += rules.print();
    }
    return std::make_unique<caitsith::CaitSithLayer>(std::move(rules));
  }

  // They make one text, so a rule's line says which of them it was.
  void take_statements() {
    std::string text;
    for (const std::string& statement : context_.options().statements) {
      text += statement + '\n';
    }
    if (!text.empty()) {
      statements_ = &context_.add_source({.name = "--rule", .text = std::move(text)});
    }
  }

  const PolicySource& read(const std::string& policy) {
    if (!is_policy_name(policy)) {
      return context_.read_source(policy, policy);
    }
    const std::vector<std::string> paths = find_named_policy(policy);
    if (paths.empty()) {
      throw Error(unknown_policy_name(policy));
    }
    return context_.read_source(policy, paths.front());
  }

  LoadContext& context_;
  const PolicySource* statements_ = nullptr;  // Until a layer has taken them.
};

Label first_label(const PolicyOptions& options, const std::optional<Levels>& levels) {
  if (!options.label) {
    return levels ? levels->lowest() : Label();
  }
  if (!levels) {
    throw Error("--label needs a policy with levels, as in: levels = \"public,internal,secret\";");
  }
  try {
    return levels->parse(*options.label);
  } catch (const Error& error) {
    throw Error(std::string("--label: ") + error.what());
  }
}

}  // namespace

Policy load_policy(const PolicyOptions& options) {
  LoadContext context(options);
  auto layers = LayerLoader(context).load_all();
  context.settings().first_label = first_label(options, context.settings().levels);
  return {std::move(layers), context.settings(), context.take_sources()};
}

PolicyReview review_policy(const PolicyOptions& options) {
  PolicyReview review;
  LoadContext context(options, &review);
  LayerLoader(context).load_all();
  return review;
}

}  // namespace aca
