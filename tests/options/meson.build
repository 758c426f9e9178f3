foreach command : commands
  test(command.name() + '-options', find_program('python3'), args: [files('options_test.py'), command], suite: 'docs')
endforeach
