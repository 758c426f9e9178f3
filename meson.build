project(
  'acarun',
  'cpp',
  version: '0.1.0',
  meson_version: '>=0.61',
  default_options: [
    'cpp_std=c++20',
    'warning_level=3',
    'optimization=2',
    'debug=false',
    'b_staticpic=false',
    # One compiler run for each target takes a fraction of the time.
    'unity=on',
    'unity_size=1000',
  ],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments(
    '-Wconversion',
    '-Wshadow',
    # Designated initializers leave out the members whose defaults are right.
    '-Wno-missing-field-initializers',
  ),
  language: 'cpp',
)

if get_option('unity') != 'off'
  # g++ takes the sources that a unit includes for headers, where anonymous types would be a risk.
  add_project_arguments(cpp.get_supported_arguments('-Wno-subobject-linkage'), language: 'cpp')
endif

if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-recover=all', language: 'cpp')
  add_project_link_arguments('-fsanitize=fuzzer-no-link', language: 'cpp')
endif

fmt = dependency('fmt', include_type: 'system')
re2 = dependency('re2', include_type: 'system')
sqlite = dependency('sqlite3', include_type: 'system')
libacl = dependency('libacl', include_type: 'system')
libcap = dependency('libcap', include_type: 'system')
libcrypt = dependency('libxcrypt', include_type: 'system')
threads = dependency('threads')

subdir('src')
subdir('rules')
subdir('man')
subdir('completions')
subdir('examples')
documentation = get_option('datadir') / 'doc' / 'acarun'
install_data('README.md', install_dir: documentation)
install_subdir('docs', install_dir: documentation)
if get_option('tests')
  subdir('tests')
endif
