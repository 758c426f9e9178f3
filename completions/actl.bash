# shellcheck shell=bash
# bash completion for actl

_actl() {
  local -a options=(
    --sandbox --flags --add --delete --setflags --getflags --wildcardset --wildcardget
    --timeadd --timeset --timeget --timedel --howmany --reset --passwdon --passwdoff
    --status --list --pstree --load --save --query --notify --domain --help --version
  )
  local calls='chmod chown execve fchmod fchown link mkdir mount open read rename rmdir symlink umount unlink write'
  local current=${COMP_WORDS[COMP_CWORD]}
  COMPREPLY=()

  # With no choices, bash offers file names.
  local -a choices=()
  case ${COMP_WORDS[COMP_CWORD - 1]} in
    --sandbox) choices=(-W "$(actl --list 2>/dev/null | cut -f1)") ;;
    --flags) choices=(-S '=' -W "$calls") ;;
    --time* | --notify) choices=(-c) ;;
    --add | --delete | --setflags | --getflags | --load) ;;
    *) choices=(-W "${options[*]}") ;;
  esac
  ((${#choices[@]} == 0)) || mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "$current")
}

complete -o default -F _actl actl
