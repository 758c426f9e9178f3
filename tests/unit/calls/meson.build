calls_tests = executable(
  'calls_tests',
  call_names,
  files('address_space_test.cpp', 'claims_test.cpp', 'filter_test.cpp', 'program_test.cpp', 'table_test.cpp'),
  dependencies: [calls, test_framework],
)
test('calls', calls_tests, suite: 'unit')
