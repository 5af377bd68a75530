apiVersion: v1
kind: Namespace
metadata:
  name: lattice
  labels:
    pod-security.kubernetes.io/enforce: restricted
