echo "$1" >>ran
echo "reading $2" >&2
echo "$3 $4 $5 $6"
tr a-z A-Z
