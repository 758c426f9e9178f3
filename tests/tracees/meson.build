call_names = custom_target(
  'call_names',
  output: 'call_names.inc',
  command: [find_program('list-calls'), cpp.cmd_array()],
  capture: true,
)

# A sanitizer's run-time cannot be linked statically, and LeakSanitizer needs ptrace for itself.
plain = ['b_sanitize=none']

tracee_library = static_library(
  'tracees',
  call_names,
  files(
    'arch/open_32_bit.cpp',
    'basics.cpp',
    'clock_reads.cpp',
    'container.cpp',
    'differential/playground.cpp',
    'differential/random_call.cpp',
    'differential/sequence.cpp',
    'deadlines.cpp',
    'converse.cpp',
    'doors.cpp',
    'everyday/crowd.cpp',
    'everyday/habits.cpp',
    'everyday/waits.cpp',
    'main.cpp',
    'outer_filter.cpp',
    'plain_opens.cpp',
    'race.cpp',
    'race_swaps.cpp',
    'raw_call.cpp',
    'socket_races.cpp',
    'sockets.cpp',
    'rewrite_link_text.cpp',
    'sudden_death.cpp',
    'swapped_transfers.cpp',
  ),
  include_directories: ['..', '../../include'],
  override_options: plain,
  pic: true,
)

tracees = []
foreach name, link_args : {'tracee': [], 'tracee-static': ['-static'], 'tracee-static-pie': ['-static-pie']}
  tracees += executable(
    name,
    link_whole: tracee_library,
    link_args: link_args,
    dependencies: threads,
    override_options: plain,
  )
endforeach
