# Each NAME has NAME_fuzzer.cpp, and the inputs to start from in NAME_seeds.
fuzzers = {'caitsith': policy, 'policy': policy, 'program': calls}

foreach name, module : fuzzers
  fuzzer = executable(
    name + '_fuzzer',
    name + '_fuzzer.cpp',
    include_directories: policy_includes,
    dependencies: module,
    link_args: '-fsanitize=fuzzer',
  )
  # libFuzzer saves what it finds in the first folder, which must not be the one in the sources.
  test(
    name + '-fuzz',
    find_program('sh'),
    args: [
      '-c',
      'found=$(mktemp -d) && trap \'rm -r "$found"\' EXIT && "$0" "$found" "$@"',
      fuzzer,
      meson.current_source_dir() / name + '_seeds',
      '-seed=1',
      '-runs=10000',
      '-max_total_time=6',
      '-max_len=1024',
    ],
    suite: 'fuzz',
  )
endforeach
