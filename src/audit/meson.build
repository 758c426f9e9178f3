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

report_assets = configuration_data()
foreach kind : ['css', 'html', 'js']
  report_assets.set(kind, import('fs').read('report/page.' + kind))
endforeach

# What only acalog needs.
audit_views_library = static_library(
  'audit_views',
  configure_file(input: 'report/assets.h.in', output: 'report_assets.h', configuration: report_assets),
  files(
    'analysis/activity.cpp',
    'analysis/processes.cpp',
    'analysis/summary.cpp',
    'analysis/tally.cpp',
    'filter.cpp',
    'report/report.cpp',
    'store/log_reader.cpp',
    'store/record_scan.cpp',
    'store/upkeep.cpp',
    'time_text.cpp',
    'views/diff.cpp',
    'views/history.cpp',
    'views/output.cpp',
    'views/progress.cpp',
    'views/record_export.cpp',
    'views/record_table.cpp',
    'views/sessions.cpp',
    'views/summary_text.cpp',
    'views/table.cpp',
    'views/tree.cpp',
    'views/wording.cpp',
  ),
  dependencies: audit,
)
audit_views = declare_dependency(link_with: audit_views_library, dependencies: audit)
