clock_unit_tests = executable(
  'clock_tests',
  files('offset_test.cpp', 'vdso_test.cpp'),
  include_directories: include_directories('../../../src'),
  dependencies: [clock, test_framework, threads],
)
test('clock', clock_unit_tests, suite: 'unit')
