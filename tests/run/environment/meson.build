run_suites += {'environment': files('environment_test.cpp')}
