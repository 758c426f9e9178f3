if host_machine.cpu_family() not in ['x86_64', 'aarch64']
  error('acarun runs on x86-64 and aarch64 only')
endif

trace_library = static_library(
  'trace',
  files(
    'address_space.cpp',
    'arch' / host_machine.cpu_family() / 'registers.cpp',
    'arena.cpp',
    'hold.cpp',
    'memory.cpp',
    'proc.cpp',
    'ptrace.cpp',
    'recall.cpp',
    'short_writes.cpp',
    'stepping.cpp',
    'task.cpp',
    'task_table.cpp',
    'tracer.cpp',
    'visit.cpp',
    'wait_watch.cpp',
    'waits.cpp',
  ),
  dependencies: base,
)
trace = declare_dependency(link_with: trace_library, dependencies: base)
