run_suites += {
  'acalog': files(
    'browser_test.cpp',
    'hostile_names_test.cpp',
    'logs.cpp',
    'overview_test.cpp',
    'real_run_test.cpp',
    'show_test.cpp',
    'unusable_log_test.cpp',
    'upkeep_test.cpp',
  ),
}
