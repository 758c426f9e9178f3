sandbox_library = static_library(
  'sandbox',
  files(
    'call_handler.cpp',
    'command.cpp',
    'event_types.cpp',
    'front.cpp',
    'judge.cpp',
    'new_program.cpp',
    'process_state.cpp',
    'protected_files.cpp',
    'recorder.cpp',
    'reporter.cpp',
    'run.cpp',
    'setup.cpp',
    'signal_relay.cpp',
    'supervisor.cpp',
    'supervisor_process.cpp',
    'turns.cpp',
    'write_up.cpp',
  ),
  dependencies: [audit, calls],
)
sandbox = declare_dependency(link_with: sandbox_library, dependencies: [audit, calls])
