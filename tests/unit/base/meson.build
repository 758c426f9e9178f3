base_tests = executable('base_tests', files('text_test.cpp'), dependencies: [base, test_framework])
test('base', base_tests, suite: 'unit')
