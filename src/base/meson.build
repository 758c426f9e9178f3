base_library = static_library(
  'base',
  files(
    'account.cpp',
    'attributes.cpp',
    'bytes.cpp',
    'console.cpp',
    'dates.cpp',
    'error.cpp',
    'event_type.cpp',
    'exec.cpp',
    'files.cpp',
    'path.cpp',
    'shells.cpp',
  ),
  include_directories: includes,
  dependencies: fmt,
)
base = declare_dependency(link_with: base_library, include_directories: includes, dependencies: fmt)
