run_suites += {'mac': files('files_test.cpp', 'processes_test.cpp', 'stored_test.cpp', '../network/peers.cpp')}
