acapolicy = executable(
  'acapolicy',
  files('disk_acls.cpp', 'explain.cpp', 'labels.cpp', 'main.cpp', 'objects.cpp', 'options.cpp', 'question.cpp', 'verbs.cpp'),
  dependencies: [calls, cli, libacl],
  install: true,
)
