run_suites += {'capabilities': files('capabilities_test.cpp')}
