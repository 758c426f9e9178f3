accel_library = static_library(
  'accel',
  files('landlock.cpp', 'listener.cpp', 'proxy_opener.cpp'),
  dependencies: [policy, trace],
)
accel = declare_dependency(link_with: accel_library, dependencies: [policy, trace])
