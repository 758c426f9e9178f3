cli = declare_dependency(
  compile_args: '-DACA_VERSION="@0@"'.format(meson.project_version()),
  dependencies: base,
)

subdir('acalog')
subdir('acapolicy')
subdir('acarun')
subdir('actl')
