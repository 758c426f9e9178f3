acapolicy = executable(
  'acapolicy',
  files('explain.cpp', 'main.cpp', 'objects.cpp', 'options.cpp', 'question.cpp', 'verbs.cpp'),
  dependencies: [calls, cli],
  install: true,
)
