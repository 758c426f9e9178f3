acalog = executable(
  'acalog',
  files('follow.cpp', 'main.cpp', 'options.cpp', 'own_trail.cpp', 'selection.cpp', 'verbs.cpp'),
  dependencies: [audit_views, cli, control],
  install: true,
)
