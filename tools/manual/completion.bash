# shellcheck shell=bash
# Completion for rangefold. The verbs and options come from the program's own help.

_rangefold() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} words=
    if [ "$COMP_CWORD" -eq 1 ]; then
        words=$("$1" --help | awk '/^Examples/ { exit } $1 == "rangefold" { print $2 }')
        words+=" --help --version"
    elif [[ $word == -* ]]; then
        words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -nE 's/^  (    |-., )(--[a-z-]+).*/\2/p')
    elif [ "$before" = generate ]; then
        words="uniform clustered laplacian"
    elif [[ $before == --* ]]; then
        # The message for a wrong choice lists the right ones, and --help keeps the verb from running.
        words=$("$1" "${COMP_WORDS[1]}" "$before" '?' --help 2>&1 >/dev/null |
            sed -nE 's/.*; expected ([a-z0-9-]+( or [a-z0-9-]+)+)$/\1/p' | sed 's/ or / /g')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -o bashdefault -F _rangefold rangefold
