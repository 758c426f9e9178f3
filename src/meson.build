includes = include_directories('../include')

subdir('base')
subdir('policy')
subdir('audit')
subdir('trace')
subdir('calls')
subdir('sandbox')
subdir('cli')
