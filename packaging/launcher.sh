#!/bin/sh
# Runs the installed rollcall. JAVA_HOME picks the JVM, and ROLLCALL_JAVA_OPTS adds to its options.
set -eu
self=$(readlink -f "$0")
home=${self%/bin/*}/share/rollcall
java=${JAVA_HOME:+$JAVA_HOME/bin/}java
if ! command -v "$java" >/dev/null; then
  echo "rollcall: there is no $java; install Java 17 or later (on Debian: apt install default-jre-headless)." >&2
  exit 1
fi
# shellcheck disable=SC2086 # The variable holds any number of options.
exec "$java" "@$home/jvm.options" ${ROLLCALL_JAVA_OPTS:-} -jar "$home/rollcall.jar" "$@"
