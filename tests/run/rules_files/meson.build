run_suites += {
  'rules_files': files(
    'every_call_test.cpp',
    'exec_test.cpp',
    'laundering_test.cpp',
    'options_test.cpp',
    'permissions_test.cpp',
    'reading_test.cpp',
    'recording_test.cpp',
  ),
}
