policy_tests = executable(
  'policy_tests',
  files(
    'controls_test.cpp',
    'file_rules_test.cpp',
    'file_spec_test.cpp',
    'labels_test.cpp',
    'language_test.cpp',
    'laundering_test.cpp',
    'learn_test.cpp',
    'shipped_rules_test.cpp',
    'trial.cpp',
    'warnings_test.cpp',
  ),
  include_directories: policy_includes,
  dependencies: [policy, harness],
)
test('policy', policy_tests, suite: 'unit', timeout: 300)
