#!/bin/sh
# Puts the stack's secrets into the folder $1, and keeps those that are there.
set -eu
cd "$1"

# usage: secret FILE MODE OWNER
secret() {
  [ -s "$1" ] || (umask 077 && od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$1")
  chmod "$2" "$1"
  if [ "$(id -u)" = 0 ]; then chown "$3" "$1"; fi
}

# The users are those of the images: 1000 in the bridge's, and 472 in Grafana's.
secret console.token 400 1000
secret grafana.password 400 472
# Both the bridge and Alertmanager read this one.
secret alertmanager.token 444 0
