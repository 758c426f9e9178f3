acalog = executable(
  'acalog',
  files('follow.cpp', 'main.cpp', 'options.cpp', 'selection.cpp', 'verbs.cpp'),
  dependencies: [audit_views, cli],
  install: true,
)
