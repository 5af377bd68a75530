#!/usr/bin/env bash
# A stand-in for a cluster, made from objects.json in the current folder. The shell's own network
# namespace is the node: it routes between the pods' namespaces and the client's, and sends probes.

readonly load_balancer=192.0.2.1 client_address=198.51.100.2
readonly patience_seconds=60
here=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
declare -A sandboxes
links=0

fail() {
  echo "FAIL: $*" >&2
  exit 1
}

# eventually COMMAND...
eventually() {
  local deadline=$((SECONDS + patience_seconds))
  until "$@"; do
    ((SECONDS < deadline)) || fail "this never came true: $*"
    sleep 0.1
  done
}

# query FILTER [jq's options]: its input is the objects.
query() {
  jq -r -L "$here" --slurpfile state pods.json "${@:2}" \
    "include \"kubernetes\"; . as \$objects | \$state[0] as \$pods | $1" objects.json
}

# pod NAME FILTER
pod() { query "\$pods[\"$1\"] | $2"; }

pods() { query "\$pods | keys[]"; }

# plug_in NAME ADDRESS: makes a network namespace, whose router has the same address ending in 1.
plug_in() {
  local router=${2%.*}.1 link=link$((++links))
  ip netns add "$1"
  ip -batch - <<END
link add $link type veth peer name eth0 netns $1
address add $router/24 dev $link
link set $link up
END
  ip -netns "$1" -batch - <<END
link set lo up
address add $2/24 dev eth0
link set eth0 up
route add default via $router
END
}

# Gives a pod a namespace with an address that no pod has had.
schedule() {
  local address=10.244.$links.2
  [[ ! -e /run/netns/$1 ]] || ip netns delete "$1"
  plug_in "$1" "$address"
  query "\$pods | .[\"$1\"].address = \"$address\"" >pods.new
  mv pods.new pods.json
}

# Brings names, Services and network policies up to date with the pods' addresses.
publish() {
  # Written in place, since running pods have this file mounted.
  echo "$load_balancer shard.example.org"$'\n'"$(query "hosts(\$pods)")" >hosts
  nft -f - <<END
table ip cluster
delete table ip cluster
table ip cluster {
  chain services {
    type nat hook prerouting priority dstnat
    $(query "load_balancing(\$pods; \"$load_balancer\")")
  }
  chain leaving {
    $(query "policy(\$pods; \"Egress\")")
  }
  chain arriving {
    $(query "policy(\$pods; \"Ingress\")")
  }
  chain policies {
    type filter hook forward priority filter
    ct state established,related accept
    # Stands in for kubectl port-forward.
    ip saddr $client_address $(pod vault-0 '"ip daddr \(.address) tcp dport \(port("admin"))"') accept
    jump leaving
    jump arriving
  }
}
END
}

# create_cluster PROGRAM CONTENT
create_cluster() {
  local name path data
  echo '{}' >pods.json
  query pods >pods.new
  mv pods.new pods.json
  install -D "$1" image/bin/lattice

  # As with fsGroup, the files are root's and the pods get at them through their group.
  query "\$pods[] | mounts | \"volumes/\(.folder)\"" | xargs mkdir -p
  while read -r path data; do
    install -D -m 0440 <(base64 --decode <<<"$data") "volumes/$path"
  done < <(query volume_files)
  cp -rL "$2/SDL" "$2/dat" volumes/claim/content
  chgrp -R "$(pod vault-0 .spec.securityContext.fsGroup)" volumes
  chmod -R g+rwX volumes/claim volumes/emptyDir

  echo 1 >/proc/sys/net/ipv4/ip_forward
  ip link set lo up
  plug_in client "$client_address"
  for name in $(pods); do schedule "$name"; done
  publish
  echo 'hosts: files' >nsswitch.conf
  mount --bind hosts /etc/hosts
  mount --bind nsswitch.conf /etc/nsswitch.conf
}

# sandbox NAME: sets `words` to a command that runs its arguments as in that pod's container.
sandbox() {
  mapfile -t words < <(pod "$1" "sandbox(\$objects)")
  words=(ip netns exec "$1" bwrap --unshare-uts --unshare-ipc --unshare-pid --as-pid-1 --clearenv
    --setenv PATH /usr/local/bin:/usr/bin --proc /proc --dev /dev --ro-bind /usr /usr
    --ro-bind image /usr/local --ro-bind /lib /lib --ro-bind-try /lib64 /lib64
    --dir /etc/lattice --dir /var/lib --dir /srv
    --ro-bind hosts /etc/hosts --ro-bind nsswitch.conf /etc/nsswitch.conf "${words[@]}")
}

# inside NAME COMMAND...: as kubectl exec.
inside() {
  local words
  sandbox "$1"
  "${words[@]}" "${@:2}"
}

start() {
  local words command
  sandbox "$1"
  mapfile -t command < <(pod "$1" "command(\$objects)")
  "${words[@]}" "${command[@]}" >>"$1.log" 2>&1 &
  sandboxes[$1]=$!
}

# Sends SIGTERM to the container's first process, which must then end without an error.
terminate() {
  local sandbox=${sandboxes[$1]}
  kill -TERM "$(pgrep --parent "$sandbox")"
  eventually test ! -e "/proc/$sandbox"
  wait "$sandbox" || fail "$1 ended with status $?"
}

fetch() { curl --silent --fail --noproxy '*' --max-time 20 "$@"; }

# passes NAME PROBE
passes() { fetch --output /dev/null "$(pod "$1" "probe_url(\"$2\")")"; }

await_ready() {
  local name probe
  for name in "$@"; do
    for probe in startupProbe readinessProbe livenessProbe; do
      eventually passes "$name" "$probe"
    done
  done
}

# cut_off NAME PEERS...: drops every packet between them, until `heal`.
cut_off() {
  local own peer
  own=$(pod "$1" .address)
  nft 'add table ip cut; add chain ip cut links { type filter hook forward priority -1; }'
  for peer in "${@:2}"; do
    peer=$(pod "$peer" .address)
    nft "add rule ip cut links ip saddr . ip daddr { $own . $peer, $peer . $own } drop"
  done
}

heal() { nft delete table ip cut; }

# links_of NAME COUNT: whether its bus port has that many connections.
links_of() {
  local port
  port=$(pod "$1" 'port("bus")')
  (($(ss --net "$1" --no-header --tcp state established "sport = :$port" | wc -l) == $2))
}
