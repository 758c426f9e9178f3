run_suites += {'learn': files('learn_test.cpp', 'output_test.cpp')}
