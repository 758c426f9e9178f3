run_suites += {'network': files('inbound_test.cpp', 'outbound_test.cpp')}
