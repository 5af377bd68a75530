# docs/deployment.md says how to use these.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: lattice

resources:
  - namespace.yaml
  - content.yaml
  - vault.yaml
  - worker.yaml
  - gateway.yaml
  - disruption-budgets.yaml
  - network-policies.yaml

# Set newName to where you pushed the image that deploy/Dockerfile builds.
images:
  - name: lattice
    newName: lattice
    newTag: 0.1.0

# Make it once, and never commit it: lattice keys --keys keys.toml
secretGenerator:
  - name: keys
    files:
      - keys.toml

configMapGenerator:
  - name: settings
    files:
      - lattice.toml
  # The settings that must agree with the pods' mounts and ports.
  - name: wiring
    literals:
      - LATTICE_DATA=/var/lib/lattice
      - LATTICE_CONFIG=/etc/lattice/settings/lattice.toml
      - LATTICE_KEYS=/etc/lattice/keys/keys.toml
      - LATTICE_SHARD_CONTENT=/srv/content
      - LATTICE_GATEWAY_LISTEN=0.0.0.0
      - LATTICE_GATEWAY_PORT=14617
      - LATTICE_HTTP_LISTEN=0.0.0.0
      - LATTICE_HTTP_PORT=14618
      - LATTICE_HTTP_STATUS_PORT=14619
      - LATTICE_BUS_LISTEN=tcp://0.0.0.0:14620
      - LATTICE_HTTP_HEALTH_PORT=14621
