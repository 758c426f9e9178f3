audit_library = static_library(
  'audit',
  files(
    'audit_log.cpp',
    'json.cpp',
    'record.cpp',
    'store/log_file.cpp',
    'store/queue.cpp',
    'store/schema.cpp',
    'store/session_writer.cpp',
    'store/sqlite.cpp',
  ),
  dependencies: [base, sqlite, threads],
)
audit = declare_dependency(link_with: audit_library, dependencies: [base, sqlite, threads])
