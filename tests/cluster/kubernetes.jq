# What Kubernetes would make of an array of objects, as far as our manifests use it.
# $pods is the result of `pods`, with each one's address filled in.

def all_of($kind): .[] | select(.kind == $kind);
def named($kind; $name): first(all_of($kind) | select(.metadata.name == $name))
  // error("there is no \($kind) \($name)");

def pods:
  . as $objects
  | [all_of("StatefulSet", "Deployment")
     | . as $owner
     | range(.spec.replicas // ($objects | all_of("HorizontalPodAutoscaler").spec
                                | select(.scaleTargetRef.name == $owner.metadata.name).minReplicas))
     | "\($owner.metadata.name)-\(.)" as $name
     | $owner.spec.template
     | .metadata += {$name, namespace: $owner.metadata.namespace}
     | .spec.subdomain = $owner.spec.serviceName
     | .spec.volumes += [$owner.spec.volumeClaimTemplates[]?.metadata.name
                         | {name: ., persistentVolumeClaim: {claimName: "\(.)-\($name)"}}]
     | {key: $name, value: .}]
  | from_entries;

def with_labels($labels):
  select(. as $pod | $labels // {} | to_entries | all($pod.metadata.labels[.key] == .value));
def port($name): first(.spec.containers[0].ports[] | select(.name == $name).containerPort)
  // error("\(.metadata.name) has no port \($name)");
def probe_url($probe):
  .spec.containers[0][$probe].httpGet as $get | "http://\(.address):\(port($get.port))\($get.path)";

# The following take a pod.

def expand($variables): gsub("\\$\\((?<name>\\w+)\\)"; $variables[.name] // "$(\(.name))");

def environment($objects):
  . as $pod
  | .spec.containers[0]
  | reduce .env[]? as $entry (
      [.envFrom[].configMapRef.name as $name | $objects | named("ConfigMap"; $name).data] | add;
      . as $earlier
      | .[$entry.name] = if $entry.value then $entry.value | expand($earlier)
                         else $pod | getpath($entry.valueFrom.fieldRef.fieldPath / ".") end);

def command($objects):
  environment($objects) as $variables | .spec.containers[0].command[] | expand($variables);

def volume_folder($pod):
  if .configMap then "ConfigMap/\(.configMap.name)"
  elif .secret then "Secret/\(.secret.secretName)"
  elif .emptyDir then "emptyDir/\($pod.metadata.name)-\(.name)"
  else "claim/\(.persistentVolumeClaim.claimName)" end;

def mounts:
  . as $pod
  | .spec.containers[0].volumeMounts[] as $mount
  | $mount + {folder: (.spec.volumes[] | select(.name == $mount.name) | volume_folder($pod))};

# Arguments for bwrap, up to the command.
def sandbox($objects):
  "--hostname", .metadata.name,
  (environment($objects) | to_entries[] | "--setenv", .key, .value),
  (mounts | if .readOnly then "--ro-bind" else "--bind" end, "volumes/\(.folder)", .mountPath),
  (select(.spec.containers[0].securityContext.readOnlyRootFilesystem) | "--remount-ro", "/"),
  "setpriv", "--no-new-privs", "--inh-caps=-all", "--bounding-set=-all",
  (.spec.securityContext
   | "--reuid=\(.runAsUser)", "--regid=\(.runAsGroup)", "--groups=\(.fsGroup)");

# The following take the objects.

# Lines of a path among the volumes, and that file in base64.
def volume_files:
  all_of("ConfigMap", "Secret")
  | . as {$kind, metadata: {$name}}
  | .data | to_entries[]
  | "\($kind)/\($name)/\(.key) \(if $kind == "Secret" then .value else .value | @base64 end)";

# Readiness is not followed, so only a Service that disregards it gives names.
def hosts($pods):
  all_of("Service") | select(.spec.clusterIP == "None" and .spec.publishNotReadyAddresses)
  | . as $service
  | $pods[] | with_labels($service.spec.selector) | select(.spec.subdomain == $service.metadata.name)
  | "\(.metadata.name).\(.spec.subdomain).\(.metadata.namespace).svc.cluster.local" as $name
  | "\(.address) \($name) \($name).";

# The rest is nftables rules. Connections keep their source, and are dealt to the pods in turn. The
# round is prime, or a client that always opens two would have each kind on the same pod.
def load_balancing($pods; $address):
  all_of("Service").spec | select(.type == "LoadBalancer")
  | . as $service
  | [$pods[] | with_labels($service.selector)] as $targets
  | .ports[] as $port
  | 11 as $round
  | ([range($round) | "\(.) : \($targets[. % ($targets | length)].address)"] | join(", ")) as $turns
  | "ip daddr \($address) tcp dport \($port.port) dnat to numgen inc mod \($round)"
    + " map { \($turns) } : \($targets[0] | port($port.targetPort))";

# A chain that returns for what the policies of that type allow, and refuses the rest.
def policy($pods; $type):
  {Ingress: ["ingress", "from", "daddr", "saddr"], Egress: ["egress", "to", "saddr", "daddr"]}[$type]
    as [$rules, $peers, $own, $other]
  | def addresses($selector): $pods[] | with_labels($selector.matchLabels).address;
  [all_of("NetworkPolicy").spec | select(.policyTypes | index($type))]
  | (.[] | addresses(.podSelector) as $address
     | .[$rules][]?
     | (if .[$peers] then .[$peers][].podSelector | values | addresses(.) else "0.0.0.0/0" end)
         as $peer
     | .ports[]
     | "ip \($own) \($address) ip \($other) \($peer)"
       + " \(.protocol // "TCP" | ascii_downcase) dport \(.port) return"),
    (.[] | "ip \($own) \(addresses(.podSelector)) reject with tcp reset");
