run_suites += {'acl': files('defaults_test.cpp', 'kernel_test.cpp', 'refusals_test.cpp', 'text_test.cpp')}
