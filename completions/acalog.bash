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
    *:-f:* | *:--file:* | *:-o:* | *:--output:* | *:--path:* | *:--exe:* | *:--ignore:*) return ;;
    *:--op:*)
      choices='read write unlink mknod link chmod chmodpriv chown exec execstatic execsetuid mount
        connect bind accept escape'
      ;;
    *:--since:* | *:--until:* | *:--older-than:*) choices='10m 1h 1d 7d 30d' ;;
    *:--tag:* | *:--limit:*) ;;
    *:-s:* | *:--session:* | diff:*: | diff:*:[0-9]*)
      choices=$(acalog sessions "${log[@]}" 2>/dev/null | sed -n 's/^\([0-9][0-9]*\) .*/\1/p')
      ;;
    :*:-*) choices='--file --help --version' ;;
    :*) choices='show sessions summary tree history report diff merge prune' ;;
    merge:*:-*) choices='--file --help' ;;
    merge:*) return ;;
    diff:*) choices='--file --help --ignore' ;;
    prune:*) choices='--file --help --older-than --dry-run' ;;
    *)
      choices='--file --help --session --all'
      case $verb in
        show) choices+=' --json --csv --caitsith --follow --denied --op --path --exe --tag --since --until' ;;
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
