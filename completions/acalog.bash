# shellcheck shell=bash
# bash completion for acalog

_acalog() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local verb='' choices='' index word
  local -a log=()
  for ((index = 1; index < COMP_CWORD; index++)); do
    word=${COMP_WORDS[index]}
    if [[ $word == -f || $word == --file ]]; then
      log=(-f "${COMP_WORDS[++index]/#\~\//$HOME/}")
    elif [[ $word != -* && -z $verb ]]; then
      verb=$word
    fi
  done

  # With no choices, bash offers file names.
  COMPREPLY=()
  case $verb:$previous:$current in
    suspend:suspend:[!-]* | suspend:--:*) choices=$(compgen -c -- "$current") ;;
    suspend:suspend:*) choices='--help' ;;
    suspend:*) return ;;
    *:-f:* | *:--file:* | *:-o:* | *:--output:* | *:--path:* | *:--exe:* | *:--ignore:*) return ;;
    *:--op:*)
      choices='read write unlink mknod link chmod chmodpriv chown exec execstatic execsetuid mount
        connect bind accept escape'
      ;;
    *:--event:*)
      choices='chdir chmod chown creat dup exec exit fork kill link mkdir mkfifo open pipe rename
        rmdir setgid setuid unlink utime acl_set_file acl_set_fd acl_delete_def_file cap_set_file
        cap_set_fd cap_set_proc mac_set_file mac_set_proc inf_set_file aud_switch aud_write'
      ;;
    *:--auid:*) choices=$(compgen -u) ;;
    *:--since:* | *:--until:* | *:--older-than:*) choices='10m 1h 1d 7d 30d' ;;
    *:--tag:* | *:--limit:*) ;;
    *:-s:* | *:--session:* | diff:*: | diff:*:[0-9]*)
      choices=$(acalog sessions "${log[@]}" 2>/dev/null | sed -n 's/^\([0-9][0-9]*\) .*/\1/p')
      ;;
    :*:-*) choices='--file --help --version' ;;
    :*) choices='show sessions summary tree history report diff merge prune write suspend' ;;
    merge:*:-*) choices='--file --help' ;;
    merge:*) return ;;
    write:*) choices='--help' ;;
    diff:*) choices='--file --help --ignore' ;;
    prune:*) choices='--file --help --older-than --dry-run' ;;
    *)
      choices='--file --help --session --all'
      case $verb in
        show) choices+=' --json --csv --caitsith --follow --verbose --denied --op --event --auid
          --path --exe --tag --since --until' ;;
        sessions) choices+=' --json --verbose' ;;
        summary) choices+=' --markdown --limit' ;;
        report) choices+=' --output' ;;
      esac
      ;;
  esac
  compopt +o default 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _acalog acalog
