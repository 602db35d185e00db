echo "$1" >>ran
echo "shouting $1" >&2
printf '%s\n' "$2" | tr a-z A-Z
