apiVersion: v1
kind: Service
metadata:
  name: worker
spec:
  clusterIP: None
  # A pod's name must resolve as soon as it runs, since readiness may wait for its peers.
  publishNotReadyAddresses: true
  selector: {app: worker}
  ports:
    - {name: bus, port: 14620, targetPort: bus}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: worker
spec:
  # Drain the last workers before lowering this.
  replicas: 3
  serviceName: worker
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: worker}
  template:
    metadata:
      labels: {app: worker}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "14621"
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      # A Service named lattice-gateway would otherwise set LATTICE_GATEWAY_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: worker}
      containers:
        - name: worker
          image: lattice
          command: [lattice, worker, --name, $(POD)]
          envFrom:
            - configMapRef: {name: wiring}
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            # With the final dot, a pod that is away costs one lookup and not one for each domain.
            - name: LATTICE_BUS_VAULT
              value: tcp://vault-0.vault.$(NAMESPACE).svc.cluster.local.:14620
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: LATTICE_BUS_ADVERTISE
              value: tcp://$(POD).worker.$(NAMESPACE).svc.cluster.local.:14620
          ports:
            - {name: bus, containerPort: 14620}
            - {name: health, containerPort: 14621}
          startupProbe:
            httpGet: {path: /healthz, port: health}
            periodSeconds: 1
            failureThreshold: 600
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 2
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/lattice}
            - {name: settings, mountPath: /etc/lattice/settings, readOnly: true}
            - {name: keys, mountPath: /etc/lattice/keys, readOnly: true}
            - {name: content, mountPath: /srv/content, readOnly: true}
      volumes:
        - name: settings
          configMap: {name: settings}
        - name: keys
          secret: {secretName: keys, defaultMode: 0440}
        - name: content
          persistentVolumeClaim: {claimName: content, readOnly: true}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 50Gi
