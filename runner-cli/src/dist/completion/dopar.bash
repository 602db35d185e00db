# Completion for bash, and for zsh after "autoload -U +X bashcompinit && bashcompinit". Source this file.
_dopar() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=
    case $previous in
        --decimal) choices='point comma' ;;
        --date-order) choices='dmy mdy' ;;
        --format) choices='csv tsv jsonl xlsx' ;;
        *)
            case $COMP_CWORD:${COMP_WORDS[1]}:${COMP_WORDS[2]:-}:$word in
                1:*) choices='run batch cluster --help --version' ;;
                2:cluster:*) choices='start status logs stop --help' ;;
                *:run:*:-*) choices='--classpath --help' ;;
                *:cluster:start:*) choices='--name --workers --jvm-option --foreground --help' ;;
                *:cluster:status:*) choices='--name --json --help' ;;
                *:cluster:logs:*) choices='--name --follow --help' ;;
                *:cluster:stop:*) choices='--name --help' ;;
                *:batch:*:-*)
                    choices='--task --classpath --output --format --raw --report --workers --cluster --jvm-option
                        --retries --timeout --max-failures --resume --accept-changed-task --seed --cross-check --default --set
                        --check --dry-run --decimal --date-order --delimiter --encoding --lines -0 --each --stdin --stdout
                        --json --quiet --grace --column --missing --comment --sheet --retry-delay --rate
                        --spark --spark-conf --help'
                    ;;
            esac
            ;;
    esac
    COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _dopar dopar
