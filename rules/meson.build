shipped_rules = [
  'audit',
  'base',
  'ci',
  'devices',
  'loopback',
  'no-network',
  'secrets',
  'shell',
  'strict',
  'workspace',
]

# The copies in the build tree are where programs that are not installed look.
foreach name : shipped_rules
  configure_file(
    input: name,
    output: name,
    copy: true,
    install_dir: get_option('datadir') / 'acarun' / 'rules',
  )
endforeach
