run_suites += {'mac': files('allowed_test.cpp', 'files_test.cpp', 'processes_test.cpp', 'stored_test.cpp')}
