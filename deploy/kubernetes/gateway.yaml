apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  type: LoadBalancer
  # Keeps the client's address, on which connection limits and login throttling depend.
  externalTrafficPolicy: Local
  # The game knows no IPv6.
  ipFamilies: [IPv4]
  selector: {app: gateway}
  ports:
    - {name: game, port: 14617, targetPort: game}
    - {name: status, port: 14619, targetPort: status}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  strategy:
    # All new gateways first, so that no player moves to one that is about to stop.
    rollingUpdate: {maxSurge: 100%, maxUnavailable: 0}
  selector:
    matchLabels: {app: gateway}
  template:
    metadata:
      labels: {app: gateway}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "14621"
    spec:
      # The pause before SIGTERM, gateway.drain_seconds, and time to spare.
      terminationGracePeriodSeconds: 630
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
            matchLabels: {app: gateway}
      containers:
        - name: gateway
          image: lattice
          command: [lattice, gateway]
          envFrom:
            - configMapRef: {name: wiring}
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            # With the final dot, a pod that is away costs one lookup and not one for each domain.
            - name: LATTICE_BUS_VAULT
              value: tcp://vault-0.vault.$(NAMESPACE).svc.cluster.local.:14620
          ports:
            - {name: game, containerPort: 14617}
            - {name: status, containerPort: 14619}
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
          lifecycle:
            # SIGTERM closes the port, so the load balancer must have let go by then.
            preStop:
              exec: {command: [sleep, "15"]}
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {cpu: "2", memory: 1Gi}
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
        - name: data
          emptyDir: {sizeLimit: 16Mi}
        - name: settings
          configMap: {name: settings}
        - name: keys
          secret: {secretName: keys, defaultMode: 0440}
        - name: content
          persistentVolumeClaim: {claimName: content, readOnly: true}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: gateway
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: gateway}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 80}
  behavior:
    # A gateway that stops drops the players who stay in one age, so it is done seldom.
    scaleDown:
      stabilizationWindowSeconds: 3600
      policies:
        - {type: Pods, value: 1, periodSeconds: 1800}
