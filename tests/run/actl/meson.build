run_suites += {
  'actl': files('flags_test.cpp', 'orders_test.cpp', 'questions_test.cpp', 'socket_test.cpp'),
}
