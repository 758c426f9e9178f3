run_suites += {'harness': files('harness_test.cpp')}
