actl = executable(
  'actl',
  files('actions.cpp', 'listening.cpp', 'main.cpp', 'options.cpp', 'sandbox_link.cpp', 'typing.cpp'),
  dependencies: [cli, control, policy],
  install: true,
)
