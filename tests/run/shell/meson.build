run_suites += {'shell': files('advice_test.cpp', 'shell_test.cpp')}
