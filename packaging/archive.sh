#!/bin/sh
# Archives the classes that rollcall loads, for a faster start in less memory: archive.sh JAR [FOLDER]
# An archive fits one build of one JVM, so it is named for that JVM, and launchers look for theirs.
set -eu
unset NOTIFY_SOCKET
jar=$(readlink -f "$1")
java=$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java")
folder=${2:-${jar%/*}}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$folder"
rm -f "$folder"/*.jsa
if "$java" -XX:+UseSerialGC -XX:DumpLoadedClassList="$work/list" -Djna.tmpdir="$work" -cp "$jar" rollcall.cli.ClassArchiveWarmUp "$work" >"$work/log" 2>&1 &&
  "$java" -XX:+UseSerialGC -Xmx1g -Xshare:dump -XX:SharedClassListFile="$work/list" -XX:SharedArchiveFile="$work/new" -cp "$jar" >"$work/log" 2>&1; then
  install -m 644 "$work/new" "$folder/archive.part"
  mv "$folder/archive.part" "$folder/$(stat -L -c %i-%Y "$java").jsa"
else
  echo "rollcall: no class archive was made, so it starts more slowly: $(tail -n 1 "$work/log")" >&2
fi
