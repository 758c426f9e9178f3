#compdef acarun

_acarun_policies() {
  local -a names=(${${${(f)"$(acapolicy list 2>/dev/null)"}:# *}%% *})
  _alternative "names:policy name:($names)" 'files:policy file:_files'
}

local -a flags=(
  '*'{-p+,--policy=}'[the rules, as one layer]:policy:_acarun_policies'
  '*'{-r+,--rule=}'[ACA statements in front of the policy]:statement:'
  '*'{-D+,--define=}'[set a policy variable]:NAME=VALUE:'
  '(-o --log)'{-o+,--log=}'[the audit log]:log:_files'
  '--log-sync[commit each record before the program goes on]'
  '(-v --verbose -q --quiet)'{-v,--verbose}'[print each denial as it happens]'
  '(-v --verbose -q --quiet)'{-q,--quiet}'[print nothing but errors]'
  '--fail-on-deny[exit 123 if the command succeeds but something was denied]'
  '--permissive[report and record denials, but let them pass]'
  '--learn=[write a short policy under which this run works]:policy file:_files'
  '--ask[ask on the terminal at each denial]'
  '--name=[let actl steer this sandbox]:name:'
  '--execstatic=[whether a static program stays confined]:choice:(confine disable)'
  '--user=[run as this user]:user:_users'
  '--caps=[hold only these capabilities]:capabilities:'
  '--label=[the MAC label of the command]:label:'
  '--time=[shift the wall clock]:offset, ISO date or @epoch:'
  '--orphans=[what becomes of processes that outlive the command]:choice:(kill wait)'
  '--no-accel[judge every call under ptrace]'
  '(- *)'{-h,--help}'[list the options]'
  '(- *)--version[print the version]'
)

_arguments -s -S $flags '(-)*::command:_normal'
