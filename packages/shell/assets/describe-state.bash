# Prints what a second shell needs to go on from this one, in parts with a NUL between them. `state/state.ts` reads it.
# It is sourced in a subshell. The backslashes get past the page's aliases.
\command unset -f builtin
\builtin set +eux
\builtin trap - DEBUG ERR RETURN
\builtin trap '' XFSZ

\builtin printf '\0begin\0'
\builtin pwd -P
\builtin printf '\0%s\0' "$PWD"

# First, because functions may need extglob.
\builtin shopt -p
\builtin printf '\0'

# Before 4.0, `declare -p` needs the names.
if ((BASH_VERSINFO > 3)); then
  \builtin declare -p
else
  \builtin eval "$(\builtin compgen -v -P '\builtin declare -p ')"
fi
\builtin printf '\0'

for ((__index = ${#DIRSTACK[@]} - 1; __index > 0; __index--)); do
  \builtin printf 'builtin pushd -n -- %q\n' "${DIRSTACK[__index]}"
done
\builtin declare -f
\builtin umask -p
\builtin alias -p
\builtin printf '\0end\0'
