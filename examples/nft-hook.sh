#!/bin/sh
# A rollcall hook that sends a pinned host's IPv6 addresses to rollcall-nft@NAME.socket, for each
# NAME that has one. It needs jq, and no rights. Its arguments go to rollcall, as in -c FILE.
#
#   [hook]
#   command = ["/usr/local/bin/nft-hook.sh"]
set -eu

# The names whose addresses this event may have changed, or "*" for all.
changed=$(jq -r 'if .event == "sync" then "*"
  elif .event | test("^(address-|renamed)") then "\(.name // "") \(.previous // "")"
  else "" end')

hosts=
for pipe in /run/rollcall-nft/*; do
  name=${pipe##*/}
  [ -p "$pipe" ] || continue
  case " $changed " in
    " * " | *" $name "*) ;;
    *) continue ;;
  esac
  [ -n "$hosts" ] || hosts=$(rollcall hosts --json "$@")
  # Any host can claim a name that is not pinned.
  addresses=$(printf '%s\n' "$hosts" | jq -r --arg name "$name" '
    [.hosts[] | select(.name == $name and .source == "pinned")
      | .addresses[] | select(.own and .kind != "link-local") | .address]
    | unique | join(" ")')
  printf '%s\n' "$addresses" >"$pipe"
done
