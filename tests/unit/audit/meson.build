audit_tests = executable(
  'audit_tests',
  files('audit_log_test.cpp', 'durability_test.cpp', 'time_text_test.cpp'),
  cpp_args: '-DAUDIT_FIXTURES="@0@"'.format(meson.current_source_dir()),
  dependencies: [audit_views, harness],
)
test('audit', audit_tests, depends: tracees, suite: 'unit', timeout: 300)
