# shellcheck shell=bash
# bash completion for acapolicy

_acapolicy_names() { acapolicy list 2>/dev/null | sed -n 's/^\([^ ][^ ]*\) .*/\1/p'; }

_acapolicy() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local verb=${COMP_WORDS[1]} operation='' index
  for ((index = 2; index < COMP_CWORD; index++)); do
    case ${COMP_WORDS[index]} in
      -p | --policy | -r | --rule | -D | --user | --label | =) ((index++)) ;;
      -*) ;;
      *) operation=${operation:-${COMP_WORDS[index]}} ;;
    esac
  done

  # With no choices, bash offers file names.
  local -a choices=()
  case $COMP_CWORD:$verb:$previous:$current in
    1:*) choices=(-W 'check explain list show label compare --help --version') ;;
    *:-r:* | *:--rule:* | *:-D:* | *:--label:*) ;;
    *:list:*) choices=(-W --help) ;;
    *:check:*:-*) choices=(-W '--strict --rule -D --help') ;;
    *:show:*:-*) choices=(-W '--rule -D --help') ;;
    *:explain:*:-*) choices=(-W '--policy --rule -D --user --label --help') ;;
    *:label:*:-*) choices=(-W '--policy --rule -D --marks --remove --help') ;;
    *:compare:*:-*) choices=(-W '--policy --rule -D --help') ;;
    *:explain:--user:*) choices=(-u) ;;
    *:check:* | *:show:* | *:-p:* | *:--policy:*) choices=(-f -W "$(_acapolicy_names)") ;;
    *:label:* | *:compare:*) ;;
    *)
      case $operation in
        '') choices=(-W 'read write enter mkdir unlink mknod link rename chmod chmodpriv chown mount
          exec execstatic execsetuid connect bind accept env cap time audit') ;;
        exec* | cap | time) choices=(-c) ;;
        audit) choices=(-W 'write switch
          chdir chmod chown creat dup exec exit fork kill link mkdir mkfifo open pipe rename
          rmdir setgid setuid unlink utime acl_set_file acl_set_fd acl_delete_def_file cap_set_file
          cap_set_fd cap_set_proc mac_set_file mac_set_proc inf_set_file aud_switch aud_write') ;;
        env) choices=(-e) ;;
      esac
      ;;
  esac
  COMPREPLY=()
  ((${#choices[@]} == 0)) || mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "$current")
}

complete -o default -o filenames -F _acapolicy acapolicy
