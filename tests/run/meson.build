# Each folder adds one executable: run_suites += {NAME: files(...)}
run_suites = {}
subdir('acalog')
subdir('acapolicy')
subdir('acl')
subdir('actl')
subdir('clock')
subdir('capabilities')
subdir('container')
subdir('differential')
subdir('durable')
subdir('environment')
subdir('events')
subdir('everyday')
subdir('caitsith')
subdir('examples')
subdir('harness')
subdir('info')
subdir('lanes')
subdir('mac')
subdir('network')
subdir('learn')
subdir('programs')
subdir('rules')
subdir('rules_files')
subdir('shell')
subdir('tight')

commands = []
foreach name : ['acarun', 'acalog', 'acapolicy', 'actl']
  commands += get_variable(name, [])
endforeach
programs = commands + tracees

foreach name, sources : run_suites
  suite = executable(name + '_tests', sources, dependencies: [audit, calls, harness])
  # The longest starts first.
  test(name, suite, depends: programs, suite: 'run', timeout: 1000, priority: name == 'tight' ? 1 : 0)
  # The first pass has made every try of the races.
  fewer = name in ['lanes', 'network', 'tight'] ? {'ACA_TEST_SLOWDOWN': '4'} : {}
  test(name + '-as-user', suite, args: '--as-user', env: fewer, depends: programs, suite: 'run', timeout: 600)
  # The races of `tight` and `lanes` choose their lanes themselves.
  foreach lane : name in ['differential', 'everyday'] ? ['ptrace', 'landlock'] : []
    test(
      name + '-' + lane,
      suite,
      args: lane == 'landlock' ? ['~[seen-reads]'] : [],
      env: {'ACA_TEST_LANE': lane, 'ACA_TEST_SLOWDOWN': '4'},
      depends: programs,
      suite: 'lanes',
      timeout: 600,
    )
  endforeach
endforeach
