caitsith_cases = custom_target(
  'caitsith_cases',
  input: 'cases.tsv',
  output: 'caitsith_cases.inc',
  # So that the tests need no file at run time.
  command: ['sed', '-e', '1s/^/R"cases(/', '-e', '$s/$/)cases"/', '@INPUT@'],
  capture: true,
)
caitsith_unit_tests = executable(
  'caitsith_unit_tests',
  caitsith_cases,
  files('blocks_test.cpp', 'cases_test.cpp', 'pattern_test.cpp', 'reader_test.cpp'),
  include_directories: policy_includes,
  dependencies: [policy, test_framework],
)
test('caitsith-language', caitsith_unit_tests, suite: 'unit')
