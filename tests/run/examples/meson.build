run_suites += {'examples': files('examples_test.cpp')}
