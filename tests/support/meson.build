catch2 = dependency('catch2', include_type: 'system')
catch_main = static_library('catch_main', 'catch_main.cpp', include_directories: '..', dependencies: catch2)
test_framework = declare_dependency(
  link_with: catch_main,
  include_directories: '..',
  dependencies: catch2,
)
