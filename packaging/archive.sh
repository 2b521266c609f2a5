#!/bin/sh
# Archives the classes that rollcall loads, for a faster start in less memory: archive.sh [JAR [FOLDER]]
# The jar is by default the one beside this script.
set -eu
unset NOTIFY_SOCKET
jar=${1:-$(dirname "$0")/rollcall.jar}
if [ ! -f "$jar" ]; then
  echo "rollcall: there is no $jar; give the path of rollcall.jar." >&2
  exit 2
fi
jar=$(readlink -f "$jar")
home=${jar%/*}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [ -d "$home/runtime" ]; then
  java=$home/runtime/bin/java
  archive=$home/runtime/lib/server/classes.jsa
  # An archive holds its jars' paths. This one is the same wherever they are, as the launcher opens it too.
  exec 9<"$home"
  jar=/proc/self/fd/9/${jar##*/}
else
  # An archive fits one build of one JVM, so it is named for that JVM, and launchers look for theirs.
  java=$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java")
  archive=${2:-$home}/$(stat -L -c %i-%Y "$java").jsa
fi
folder=${archive%/*}
mkdir -p "$folder"
rm -f "$folder"/*.jsa
if "$java" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:DumpLoadedClassList="$work/list" -Djna.tmpdir="$work" -cp "$jar" rollcall.cli.ClassArchiveWarmUp "$work" >"$work/log" 2>&1 &&
  "$java" -XX:+UseSerialGC -Xmx1g -Xshare:dump -XX:SharedClassListFile="$work/list" -XX:SharedArchiveFile="$work/new" -cp "$jar" >"$work/log" 2>&1; then
  install -m 644 "$work/new" "$folder/archive.part"
  mv "$folder/archive.part" "$archive"
else
  echo "rollcall: no class archive was made, so it starts more slowly: $(tail -n 1 "$work/log")" >&2
fi
