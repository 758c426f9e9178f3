run_suites += {'acapolicy': files('acapolicy_test.cpp')}
