run_suites += {'programs': files('runtimes_test.cpp', 'tools_test.cpp')}
