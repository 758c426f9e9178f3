acarun = executable(
  'acarun',
  files('main.cpp', 'options.cpp'),
  dependencies: [cli, sandbox],
  install: true,
)
