# The game's SDL/ and dat/. Every pod reads it, so its storage class must span nodes.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: content
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 5Gi
