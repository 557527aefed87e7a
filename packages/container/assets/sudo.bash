#!/usr/bin/env bash
# For an image that runs as root and has no sudo. It takes sudo's options, and runs the command.
user=root shell= background= asks=
arguments=()
while [[ $1 == -?* ]]; do
  word=$1
  shift
  case $word in
    --) break ;;
    --user=*) user=${word#*=} ;;
    --user) user=$1; shift ;;
    --login) shell=-l ;;
    --shell) shell=${shell:---norc} ;;
    --background) background=yes ;;
    --validate | --re*-timestamp) asks=yes ;;
    --group | --prompt) shift ;;
    --*) ;;
    *)
      for ((at = 1; at < ${#word}; at++)); do
        case ${word:at:1} in
          i) shell=-l ;;
          s) shell=${shell:---norc} ;;
          b) background=yes ;;
          [vkK]) asks=yes ;;
          [ugpC])
            value=${word:at+1}
            [[ $value ]] || { value=$1; shift; }
            [[ ${word:at:1} != u ]] || user=$value
            break
            ;;
          [AEHnPS]) ;;
          *) echo "sudo: this stand-in has no option -${word:at:1}. Install sudo in the image." >&2; exit 1 ;;
        esac
      done
      ;;
  esac
done
while [[ $1 =~ ^[A-Za-z_][A-Za-z0-9_]*= ]]; do
  export "${1?}"
  shift
done

if [[ $shell ]]; then
  arguments=("$BASH" "$shell")
  # As sudo does, leave `$` for that shell to expand.
  (($# == 0)) || { printf -v text '%q ' "$@"; arguments+=(-c "${text//\\$/$}"); }
elif (($# == 0)); then
  [[ $asks ]] && exit
  echo 'usage: sudo [options] command' >&2
  exit 1
elif type -P -- "$1" >/dev/null; then
  arguments=("$@")
else
  echo "sudo: $1: command not found" >&2
  exit 1
fi

if [[ $user != root && $user != '#0' ]]; then
  if type -P runuser >/dev/null; then
    arguments=(runuser -u "$user" -- "${arguments[@]}")
  else
    printf -v text '%q ' "${arguments[@]}"
    arguments=(su -s "$BASH" -c "$text" "$user")
  fi
fi
[[ $background ]] || exec "${arguments[@]}"
"${arguments[@]}" &
