#!/bin/sh
### BEGIN INIT INFO
# Provides:          rollcall
# Required-Start:    $remote_fs $network $syslog
# Required-Stop:     $remote_fs $network $syslog
# Default-Start:     2 3 4 5
# Default-Stop:      0 1 6
# Short-Description: DNS names for the hosts on a LAN
# Description:       Runs rollcall under jsvc, for routers without systemd.
### END INIT INFO

prefix=/usr
config=/etc/rollcall/rollcall.toml
run=/run/rollcall
pidfile=$run/jsvc.pid
PATH=$prefix/bin:/usr/sbin:/usr/bin:/sbin:/bin

[ -x "$prefix/bin/rollcall" ] || exit 0
# shellcheck source=/dev/null
[ ! -r /etc/default/rollcall ] || . /etc/default/rollcall
# Under systemd, this hands the action to the unit.
# shellcheck source=/dev/null
[ ! -r /lib/lsb/init-functions ] || . /lib/lsb/init-functions

# The pid file is the service user's, so nothing is done by it as root.
# jsvc's own -user would drop CAP_NET_RAW before the daemon starts.
as_service() {
  setpriv --reuid rollcall --regid rollcall --init-groups --no-new-privs \
    --bounding-set -all,+net_raw --inh-caps -all,+net_raw --ambient-caps +net_raw "$@"
}

signal() {
  # shellcheck disable=SC2016 # The inner shell expands these.
  as_service sh -c 'read -r pid <"$1" && kill "-$0" "$pid"' "$1" "$pidfile" 2>/dev/null
}

# Waits up to a minute for a command to succeed.
await() {
  tries=600
  until "$@"; do
    [ $((tries -= 1)) -gt 0 ] || return 1
    sleep 0.1
  done
}

is_gone() {
  ! signal 0
}

is_up_or_failed() {
  [ -S "$run/control.sock" ] || ! kill -0 "$controller" 2>/dev/null
}

start() {
  is_gone || return 0
  if ! jsvc=$(command -v jsvc); then
    echo "rollcall: without systemd it needs jsvc; install that (on Debian: apt install jsvc)." >&2
    return 5
  fi
  home=$prefix/share/rollcall
  [ ! -d "$home/runtime" ] || JAVA_HOME=$home/runtime
  java=$(readlink -f "$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java")")
  install -d -o rollcall -g rollcall -m 700 "$run" /var/lib/rollcall /var/cache/rollcall
  install -d -o rollcall -g rollcall -m 755 /var/lib/rollcall-hosts
  as_service rm -f "$pidfile" "$run/control.sock" "$run/jsvc.out"
  # It gets a session of its own, as jsvc signals its whole process group when a start fails.
  # shellcheck disable=SC2046,SC2086 # One word for each option.
  (
    exec </dev/null >/dev/null 2>&1
    as_service env -C / XDG_CACHE_HOME=/var/cache/rollcall setsid \
      "$jsvc" -nodetach -errfile "$run/jsvc.out" -home "${java%/bin/java}" -pidfile "$pidfile" \
      -cp "$home/rollcall.jar" $(grep -v '^#' "$home/jvm.options") ${ROLLCALL_JAVA_OPTS:-} \
      rollcall.cli.RollcallDaemon -c "$config"
  ) &
  controller=$!
  await is_up_or_failed
  [ -S "$run/control.sock" ] && return 0
  as_service grep -v '^[[:space:]]' "$run/jsvc.out" >&2
  return 1
}

stop() {
  signal TERM
  await is_gone
}

case ${1:-} in
  start) start ;;
  stop) stop ;;
  restart) stop && start ;;
  try-restart) is_gone || { stop && start; } ;;
  reload | force-reload) rollcall reload -c "$config" ;;
  status)
    if is_gone; then
      echo "rollcall is not running"
      exit 3
    fi
    rollcall status -c "$config"
    ;;
  *)
    echo "Usage: $0 start|stop|restart|try-restart|reload|force-reload|status" >&2
    exit 2
    ;;
esac
