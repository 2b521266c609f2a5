#!/bin/sh
# Starts rollcall's JVM. JAVA_HOME picks it, and ROLLCALL_JAVA_OPTS adds to its options.
set -eu
self=$(readlink -f "$0")
home=${ROLLCALL_HOME:-${self%/bin/*}/share/rollcall}
if ! java=$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java"); then
  echo "rollcall: there is no Java; install version 17 or later (on Debian: apt install default-jre-headless)." >&2
  exit 1
fi

set -- -jar "$home/rollcall.jar" "$@"
archive=$(stat -L -c %i-%Y "$java" 2>/dev/null || true).jsa
if [ -f "$home/$archive" ]; then
  set -- "-XX:SharedArchiveFile=$home/$archive" "$@"
elif [ "$home" = /usr/share/rollcall ] && [ -f "/var/cache/rollcall-classes/$archive" ]; then
  set -- "-XX:SharedArchiveFile=/var/cache/rollcall-classes/$archive" "$@"
fi
# glibc would keep a pool of free memory for each thread.
export MALLOC_ARENA_MAX=2
# shellcheck disable=SC2086 # The variable holds any number of options.
exec "$java" "@${ROLLCALL_OPTIONS:-$home/jvm.options}" ${ROLLCALL_JAVA_OPTS:-} "$@"
