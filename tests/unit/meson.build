subdir('audit')
subdir('base')
subdir('calls')
subdir('policy')
