#compdef acapolicy

_acapolicy_policies() {
  local -a names=(${${${(f)"$(acapolicy list 2>/dev/null)"}:# *}%% *})
  _alternative "names:policy name:($names)" 'files:policy file:_files'
}

_acapolicy_target() {
  case $line[1] in
    exec* | cap | time) _command_names -e ;;
    audit) _values 'event type' write switch \
      chdir chmod chown creat dup exec exit fork kill link mkdir mkfifo open pipe rename \
      rmdir setgid setuid unlink utime acl_set_file acl_set_fd acl_delete_def_file cap_set_file \
      cap_set_fd cap_set_proc mac_set_file mac_set_proc inf_set_file aud_switch aud_write ;;
    env) _parameters -g '*export*' ;;
    connect | bind | accept) _message 'HOST:PORT, unix:/PATH or unix:@NAME' ;;
    *) _files ;;
  esac
}

local curcontext=$curcontext state state_descr line
local -A opt_args
local -a help=('(- *)'{-h,--help}'[list the options]')
local -a common=(
  $help
  '*'{-r+,--rule=}'[ACA statements in front of the policy]:statement:'
  '*-D+[set a policy variable]:NAME=VALUE:'
)

_arguments -C $help '(- *)--version[print the version]' '1:verb:((
    check\:"report the errors and pitfalls in policies"
    explain\:"say whether an act is allowed, and why"
    list\:"list the policies that go by a name"
    show\:"print a policy expanded"
    label\:"show or set the label that a file stores"
    compare\:"give the dominance and bounds of two MAC labels"
  ))' '*::option:->option' && return
[[ $state == option ]] || return

case $words[1] in
  check) _arguments $common '--strict[fail on warnings too]' '*:policy:_acapolicy_policies' ;;
  explain)
    _arguments $common '*'{-p+,--policy=}'[a policy, as one layer]:policy:_acapolicy_policies' \
      '--user=[answer for this user, and by the ACLs on disk too]:user:_users' \
      '--label=[answer for this MAC label]:label:' \
      '1:operation:(read write enter mkdir unlink mknod link rename chmod chmodpriv chown mount exec
        execstatic execsetuid connect bind accept env cap time audit)' \
      '2:target:_acapolicy_target' '3::new name:_files'
    ;;
  label)
    _arguments $common '*'{-p+,--policy=}'[check the label against its levels]:policy:_acapolicy_policies' \
      '--marks[the information label]' '--remove[take it off the file]' '1:file:_files' '2::label:'
    ;;
  compare)
    _arguments $common '*'{-p+,--policy=}'[what orders the levels]:policy:_acapolicy_policies' \
      '1:label:' '2:label:'
    ;;
  list) _arguments $help ;;
  show) _arguments $common '1:policy:_acapolicy_policies' ;;
esac
