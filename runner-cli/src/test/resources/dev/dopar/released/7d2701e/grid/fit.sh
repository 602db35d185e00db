echo "$1 $2" >>ran
echo "{\"loss\": $1, \"tree\": {\"depth\": $2, \"name\": \"d$2\"}}"
