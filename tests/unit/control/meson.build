control_tests = executable(
  'control_tests',
  files('control_test.cpp'),
  dependencies: [control, policy, test_framework],
)
test('control', control_tests, suite: 'unit')
