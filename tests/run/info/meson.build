run_suites += {'info': files('clean_test.cpp', 'flows_test.cpp')}
