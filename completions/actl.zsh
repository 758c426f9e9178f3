#compdef actl

_actl_sandboxes() {
  compadd -- ${${(f)"$(actl "--list" 2>/dev/null)"}%%$'\t'*}
}

local -a flags=(
  '--sandbox=[which sandbox]:name:_actl_sandboxes'
  '--flags=[what to block and trail]:CALL=BLOCK,TRAIL:'
  + '(action)'
  '--add=[make an entry for a file]:file:_files'
  '--delete=[remove the entry of a file]:file:_files'
  '--setflags=[replace the flags of a file]:file:_files'
  '--getflags=[print the flags of a file]:file:_files'
  '--wildcardset[trail calls on every file]'
  '--wildcardget[print the flags of the wildcard]'
  '--timeadd=[shift the clock of a command]:COMMAND=SECONDS:'
  '--timeset=[replace the offset of a command]:COMMAND=SECONDS:'
  '--timeget=[print the offset of a command]:command:_command_names -e'
  '--timedel=[remove the offset of a command]:command:_command_names -e'
  '--howmany[print the number of entries]'
  '--reset[remove all entries]'
  '--passwdon[refuse every change]'
  '--passwdoff[allow changes again]'
  '--status[print the offsets, entries and counts]'
  '--list[print the running sandboxes]'
  '--pstree[print the processes with their domains]'
  '--load=[add or delete CaitSith lines]:file:_files'
  '--save[print the CaitSith policy]'
  '--query[answer denials as they happen]'
  '--notify=[give denials to a command]:command:_cmdstring'
  '--domain[print or change the domain, from inside]'
  '--help[list the options]'
  '--version[print the version]'
)

_arguments -S $flags
