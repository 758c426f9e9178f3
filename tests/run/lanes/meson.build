run_suites += {
  'lanes': files('agreement_test.cpp', 'choice_test.cpp', 'exec_test.cpp', 'notification_test.cpp'),
}
