run_suites += {
  'everyday': files(
    'files_test.cpp',
    'launch_test.cpp',
    'processes_test.cpp',
    'terminal_test.cpp',
    'waits_test.cpp',
  ),
}
