#compdef acalog

_acalog_sessions() {
  local file=${(Q)${opt_args[-f]:-${opt_args[--file]:-$log}}}
  local -a lines sessions
  lines=(${(f)"$(acalog sessions ${file:+--file=${file/#\~\//$HOME/}} 2>/dev/null)"})
  sessions=(${${lines[2,-1]}/ /:})
  _describe -V session sessions
}

local curcontext=$curcontext state state_descr line log
local -A opt_args
local -a common=(
  '(-f --file)'{-f+,--file=}'[the log]:log:_files'
  '(- *)'{-h,--help}'[list the options]'
)
local -a view=(
  $common
  '(-s --session -a --all)'{-s+,--session=}'[this session]:session:_acalog_sessions'
  '(-s --session -a --all)'{-a,--all}'[every session]'
)

_arguments -C -A '-*' $common '(- *)--version[print the version]' '1:verb:((
    show\:"list records"
    sessions\:"list the runs in the log"
    summary\:"what was denied, run, written and contacted"
    tree\:"draw the process tree"
    history\:"list the commands typed in a shell"
    report\:"write one HTML page"
    diff\:"compare two sessions"
    merge\:"copy sessions from other logs"
    prune\:"drop old sessions"
    write\:"inside a sandbox, add a record of your own"
    suspend\:"inside a sandbox, run a command unrecorded"
  ))' '*::option:->option' && return
[[ $state == option ]] || return
log=${opt_args[-f]:-${opt_args[--file]}}

case $words[1] in
  show)
    _arguments $view \
      '(--csv --caitsith)--json[one JSON object to a line]' \
      '(--json --caitsith)--csv[comma-separated values]' \
      '(--json --csv)--caitsith[CaitSith audit lines]' \
      '--follow[keep printing as records arrive]' \
      '(-v --verbose)'{-v,--verbose}'[a table with auid, uid and event type too]' \
      '*--event=[only this type of event]:type:(
        chdir chmod chown creat dup exec exit fork kill link mkdir mkfifo open pipe rename
        rmdir setgid setuid unlink utime acl_set_file acl_set_fd acl_delete_def_file cap_set_file
        cap_set_fd cap_set_proc mac_set_file mac_set_proc inf_set_file aud_switch aud_write)' \
      '*--auid=[only this login user]:user:_users' \
      '--denied[only denials]' \
      '*--op=[only this permission]:permission:(read write unlink mknod link chmod chmodpriv chown
        exec execstatic execsetuid mount connect bind accept escape)' \
      '*--path=[only this file or address]:pattern:_files' \
      '*--exe=[only what this program did]:pattern:_files' \
      '*--tag=[only rules with this tag]:tag:' \
      '--since=[nothing earlier]:age or time:' \
      '--until=[nothing later]:age or time:'
    ;;
  sessions)
    _arguments $view '(-v --verbose)--json[one JSON object to a line]' \
      '(-v --verbose --json)'{-v,--verbose}'[with the text of each policy]'
    ;;
  summary) _arguments $view '--markdown[as Markdown]' '--limit=[rows in a section]:number:' ;;
  tree | history) _arguments $view ;;
  report) _arguments $view '(-o --output)'{-o+,--output=}'[the page]:page:_files' ;;
  diff)
    _arguments $common '*--ignore=[leave out these files]:pattern:_files' \
      '1:earlier session:_acalog_sessions' '2:later session:_acalog_sessions'
    ;;
  write) _arguments '(- *)'{-h,--help}'[list the options]' '1:type:' '2:text:' ;;
  suspend) _arguments -S '(- *)'{-h,--help}'[list the options]' '*::command:_normal' ;;
  merge) _arguments $common '*:log:_files' ;;
  prune)
    _arguments $common '--older-than=[drop sessions of this age]:age:(1d 7d 30d 1y)' \
      '(-n --dry-run)'{-n,--dry-run}'[only say how much would go]'
    ;;
esac
