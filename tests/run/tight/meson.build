run_suites += {
  'tight': files(
    'arena_test.cpp',
    'death_test.cpp',
    'mount_test.cpp',
    'own_files_test.cpp',
    'pipes_test.cpp',
    'race_test.cpp',
    'side_door_test.cpp',
  ),
}
