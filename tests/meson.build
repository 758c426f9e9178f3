subdir('tracees')
subdir('support')
subdir('unit')
subdir('run')
subdir('options')
if get_option('fuzz')
  subdir('fuzz')
endif
