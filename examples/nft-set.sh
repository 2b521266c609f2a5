#!/bin/bash
# Keeps the nftables set "inet filter rollcall_NAME" equal to the last line of standard input, which
# lists IPv6 addresses. rollcall-nft@NAME.service runs it, as: nft-set.sh NAME
#
# It may change the firewall and the writer may not, so it takes nothing but addresses from a line.
set -euf
export LC_ALL=C
name=${1:-}
if [[ ! $name =~ ^[a-z0-9][a-z0-9-]{0,62}$ ]]; then
  echo "give the name of a pin, in lower case, such as nas" >&2
  exit 2
fi
set=rollcall_$name
# /etc/nftables.conf includes this file, which fills the set at boot and at each reload.
saved=${STATE_DIRECTORY:-/var/lib/rollcall-nft}/$name.nft
longest=16384

apply() {
  local address elements=
  for address in $1; do
    # Whatever begins so and has only these characters, nft reads as one address or refuses.
    [[ $address =~ ^[0-9a-f]{4}:[0-9a-f]{0,4}:[0-9a-f:]{0,29}$ ]] || return 1
    elements+=${elements:+, }$address
  done
  {
    # Declared here too, so that this file can never keep the ruleset from loading.
    echo "add table inet filter"
    echo "add set inet filter $set { type ipv6_addr; }"
    echo "flush set inet filter $set"
    [[ -z $elements ]] || echo "add element inet filter $set { $elements }"
  } >"$saved.new" || return 1
  nft -f "$saved.new" || return 1
  cmp -s "$saved.new" "$saved" || { sync "$saved.new" && mv "$saved.new" "$saved"; }
}

too_long=
while IFS= read -r -n "$longest" line; do
  if [[ ${#line} -ge $longest ]]; then
    too_long=yes
  elif [[ -n $too_long ]] || ! apply "$line"; then
    too_long=
    echo "$set stays as it was: a line was not a list of IPv6 addresses, or nft refused it" >&2
  fi
  rm -f "$saved.new"
done
