run_suites += {'container': files('container_test.cpp')}
