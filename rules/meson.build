# The copies in the build tree are where programs that are not installed look.
foreach name : ['base', 'devices']
  configure_file(input: name, output: name, copy: true, install_dir: get_option('datadir') / 'acarun' / 'rules')
endforeach
