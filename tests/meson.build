subdir('tracees')
subdir('support')
subdir('unit')
subdir('run')
