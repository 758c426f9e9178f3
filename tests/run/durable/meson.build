run_suites += {'durable': files('crowd_test.cpp', 'log_test.cpp')}
