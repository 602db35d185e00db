echo "$1" >>ran
echo "$2:$1"
