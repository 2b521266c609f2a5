#!/bin/sh
# Starts rollcall's JVM: its own if it has one, or else that of JAVA_HOME or the PATH.
# ROLLCALL_JAVA_OPTS adds to its options.
set -eu
if [ -n "${ROLLCALL_HOME:-}" ]; then
  home=$ROLLCALL_HOME
else
  self=$(readlink -f "$0")
  home=${self%/bin/*}/share/rollcall
fi

case " $* " in
  *" run "*) tuning= ;;
  # A command is soon over, and need not spend time on keeping its heap small or on compiling much.
  *) tuning="-Xms44m -XX:NewSize=10m -XX:CompileThresholdScaling=3" ;;
esac

set -- -jar "$home/rollcall.jar" "$@"
if [ -d "$home/runtime" ]; then
  java=$home/runtime/bin/java
  # Its class archive finds the jars through this descriptor, wherever they were unpacked.
  exec 9<"$home"
elif java=$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java"); then
  archive=$(stat -L -c %i-%Y "$java" 2>/dev/null || true).jsa
  if [ -f "$home/$archive" ]; then
    set -- "-XX:SharedArchiveFile=$home/$archive" "$@"
  elif [ "$home" = /usr/share/rollcall ] && [ -f "/var/cache/rollcall-classes/$archive" ]; then
    set -- "-XX:SharedArchiveFile=/var/cache/rollcall-classes/$archive" "$@"
  fi
else
  echo "rollcall: there is no Java; install version 17 or later (on Debian: apt install default-jre-headless)." >&2
  exit 1
fi
# glibc would keep a pool of free memory for each thread.
export MALLOC_ARENA_MAX=2
# shellcheck disable=SC2086 # The variables hold any number of options.
exec "$java" "@${ROLLCALL_OPTIONS:-$home/jvm.options}" $tuning ${ROLLCALL_JAVA_OPTS:-} "$@"
