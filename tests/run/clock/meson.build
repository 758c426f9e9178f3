run_suites += {
  'clock': files('deadlines_test.cpp', 'reads_test.cpp', 'rules_test.cpp', 'runtimes_test.cpp'),
}
