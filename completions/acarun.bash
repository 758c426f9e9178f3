# shellcheck shell=bash
# bash completion for acarun

_acarun_policies() { acapolicy list 2>/dev/null | sed -n 's/^\([^ ][^ ]*\) .*/\1/p'; }

# Completes the command that starts at word $1, by its own rules where bash-completion is loaded.
_acarun_command() {
  if declare -F _command_offset >/dev/null; then
    _command_offset "$1"
  elif (($1 == COMP_CWORD)); then
    mapfile -t COMPREPLY < <(compgen -c -- "${COMP_WORDS[COMP_CWORD]}")
  fi
}

_acarun() {
  # An option that ends in = takes a value.
  local -a options=(
    --policy= --rule= --define=
    --log= --log-sync
    --verbose --quiet --fail-on-deny
    --permissive --execstatic= --orphans= --user= --caps= --label= --no-accel
    --time= --learn= --name= --ask
    --help --version
  )
  local current=${COMP_WORDS[COMP_CWORD]} option='' index word
  COMPREPLY=()
  for ((index = 1; index < COMP_CWORD; index++)); do
    word=${COMP_WORDS[index]}
    if [[ $word == [=:] ]]; then # bash splits words at these, so the value goes on.
      option=${option:-other}
    elif [[ -n $option ]]; then
      option=''
    elif [[ $word == -[prDo] || " ${options[*]} " == *" $word= "* ]]; then
      option=$word
    elif [[ $word == -- ]]; then
      _acarun_command $((index + 1))
      return
    elif [[ $word != -* ]]; then
      _acarun_command "$index"
      return
    fi
  done

  # With no choices, bash offers file names.
  local -a choices=()
  case $option:$current in
    :-*) choices=(-W "${options[*]%=}") ;;
    :*) _acarun_command "$COMP_CWORD" ;;
    -p:* | --policy:*) choices=(-f -W "$(_acarun_policies)") ;;
    --execstatic:*) choices=(-W 'confine disable') ;;
    --user:*) choices=(-u) ;;
    --orphans:*) choices=(-W 'kill wait') ;;
  esac
  ((${#choices[@]} == 0)) || mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "${current#=}")
}

complete -o default -o filenames -F _acarun acarun
