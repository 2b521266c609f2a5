#!/bin/sh
# A rollcall hook that posts each new device to a webhook. It needs curl and jq.
#
#   [hook]
#   command = ["/usr/local/bin/post-new-device.sh", "https://hooks.example.com/abc"]
#
# The body is the event, with a sentence for people added as "text".
set -eu
url=${1:?give the address of the webhook as the first argument}

# jq does all the quoting, so nothing in the event is ever read as code.
body=$(jq -c 'select(.event == "new")
  | . + {text: "New device \(.fqdn // "with no name") (\(.mac)) on \(.link)"}')
[ -n "$body" ] || exit 0

printf '%s\n' "$body" |
  curl --silent --show-error --fail --globoff --max-time 8 \
    --header 'Content-Type: application/json' --data-binary @- --url "$url"
