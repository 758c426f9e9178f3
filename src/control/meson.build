control_library = static_library(
  'control',
  files('connection.cpp', 'folder.cpp', 'inside.cpp', 'message.cpp', 'password.cpp', 'server.cpp'),
  dependencies: [base, libcrypt],
)
control = declare_dependency(link_with: control_library, dependencies: base)
