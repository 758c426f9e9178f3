install_subdir(
  '.',
  install_dir: get_option('datadir') / 'doc' / 'acarun' / 'examples',
  strip_directory: true,
  exclude_files: 'meson.build',
)

# Where the tests find them.
run_command('ln', '-sfn', meson.current_source_dir(), meson.current_build_dir() / 'all', check: true)
