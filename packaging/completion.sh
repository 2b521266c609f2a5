# shellcheck shell=bash
# What the generated completion above cannot know: interfaces, hosts and servers.

# Only root can ask the daemon, so for other users the names come from the hosts file.
_rollcall_hosts() {
  local i options=()
  for ((i = 1; i < COMP_CWORD - 1; i++)); do
    case ${COMP_WORDS[i]} in
      -c | --config | --control-socket) options+=("${COMP_WORDS[i]}" "${COMP_WORDS[i + 1]}") ;;
    esac
  done
  {
    "${COMP_WORDS[0]}" "$1" "${options[@]}" | awk 'NR > 1 && /^[a-z0-9]/ { print $1 }' | grep . ||
      awk '!/^#/ && $2 !~ /^[^.]*\.(temp|link)\./ { print $2 }' /var/lib/rollcall-hosts/rollcall
  } 2>/dev/null | sort -u
}

_rollcall() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} i operands=() choices
  for ((i = 1; i < COMP_CWORD; i++)); do
    case ${COMP_WORDS[i]} in
      -c | --config | --control-socket | -t | --type | -x | -o | --output | --zone-dir) i=$((i + 1)) ;;
      -*) ;;
      *) operands+=("${COMP_WORDS[i]}") ;;
    esac
  done
  case $previous,$((i - COMP_CWORD)),${operands[*]},$word in
    -i,* | --interface,*) choices=$(cd /sys/class/net && printf '%s\n' * | grep -vx lo) ;;
    *,-*) ;;
    *,0,show,* | *,0,forget,* | *,0,pin,* | *,0,lookup,*) choices=$(_rollcall_hosts hosts) ;;
    *,0,unpin,*) choices=$(_rollcall_hosts pins) ;;
    *,0,dns-config,*) choices=$(printf '%s\n' bind knot dnsmasq unbound resolved) ;;
  esac
  if [ -z "${choices+set}" ]; then
    _complete_rollcall "$@"
    return
  fi
  # Not compgen -W, which would expand what it is given.
  mapfile -t COMPREPLY < <(prefix=$word awk '$0 != "" && substr($0, 1, length(ENVIRON["prefix"])) == ENVIRON["prefix"]' <<<"$choices")
}

complete -F _rollcall -o default rollcall
