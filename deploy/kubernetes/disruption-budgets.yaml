apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gateway
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: gateway}
---
# Players wait while a worker or the vault moves to another node, so one moves at a time.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: stores
spec:
  maxUnavailable: 1
  selector:
    matchExpressions:
      - {key: app, operator: In, values: [vault, worker]}
