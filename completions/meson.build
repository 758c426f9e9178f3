foreach command : ['acalog', 'acapolicy', 'acarun', 'actl']
  if import('fs').exists(command + '.bash')
    install_data(
      command + '.bash',
      rename: command,
      install_dir: get_option('datadir') / 'bash-completion/completions',
    )
    install_data(
      command + '.zsh',
      rename: '_' + command,
      install_dir: get_option('datadir') / 'zsh/vendor-completions',
    )
  endif
endforeach
