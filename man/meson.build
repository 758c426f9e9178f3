fs = import('fs')

foreach page : ['acalog.1', 'acapolicy.1', 'acarun.1', 'actl.1', 'aca.5', 'caitsith.5']
  if fs.exists(page)
    install_man(page)
  endif
endforeach
