run_suites += {'differential': files('file_calls_test.cpp')}
