# Not part of the shard: a pod with one claim at /volume, to copy content in or to restore a store.
# Fill in the claim and the image, as docs/deployment.md shows.
apiVersion: v1
kind: Pod
metadata:
  name: maintenance
spec:
  restartPolicy: Never
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  enableServiceLinks: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    fsGroupChangePolicy: OnRootMismatch
    seccompProfile: {type: RuntimeDefault}
  containers:
    - name: maintenance
      image: IMAGE
      command: [sleep, infinity]
      resources:
        requests: {cpu: 100m, memory: 256Mi}
        limits: {cpu: "2", memory: 2Gi}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: volume, mountPath: /volume}
        - {name: scratch, mountPath: /tmp}
  volumes:
    - name: volume
      persistentVolumeClaim: {claimName: CLAIM}
    - name: scratch
      emptyDir: {}
