run_suites += {'events': files('own_trail_test.cpp', 'rules_test.cpp', 'types_test.cpp')}
