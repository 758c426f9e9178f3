# Optimizing test code takes far longer than it saves.
catch2 = declare_dependency(
  compile_args: ['-O0', '-U_FORTIFY_SOURCE'],
  dependencies: dependency('catch2', include_type: 'system'),
)
catch_runner = static_library('catch_runner', 'catch_runner.cpp', include_directories: '..', dependencies: catch2)
catch_main = static_library('catch_main', 'catch_main.cpp', include_directories: '..', link_with: catch_runner)
test_framework = declare_dependency(
  link_with: catch_main,
  include_directories: '..',
  dependencies: catch2,
)

harness_dependencies = [base, catch2, sqlite]
harness_library = static_library(
  'harness',
  files('events.cpp', 'harness_main.cpp', 'peers.cpp', 'process.cpp', 'programs.cpp', 'scratch.cpp'),
  include_directories: '..',
  dependencies: [harness_dependencies, dependency('boost', include_type: 'system')],
)
harness = declare_dependency(
  link_with: [harness_library, catch_runner],
  include_directories: '..',
  dependencies: [harness_dependencies, threads],
)
