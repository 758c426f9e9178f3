clock_library = static_library(
  'clock',
  files(
    'arch' / host_machine.cpu_family() / 'stubs.cpp',
    'offset.cpp',
    'process_clock.cpp',
    'timers.cpp',
    'vdso_image.cpp',
    'vdso_place.cpp',
  ),
  dependencies: trace,
)
clock = declare_dependency(link_with: clock_library, dependencies: trace)
