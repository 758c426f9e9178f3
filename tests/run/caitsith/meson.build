run_suites += {
  'caitsith': files(
    'acts.cpp',
    'conditions_test.cpp',
    'domains_test.cpp',
    'operations_test.cpp',
    'sockets_test.cpp',
    'tools_test.cpp',
  ),
}
