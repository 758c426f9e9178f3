control_library = static_library(
  'control',
  files('inside.cpp', 'message.cpp'),
  dependencies: base,
)
control = declare_dependency(link_with: control_library, dependencies: base)
