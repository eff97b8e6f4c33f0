# Nodes find each other by these names before they are ready.
apiVersion: v1
kind: Service
metadata:
  name: environment
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: tierwise, role: environment}
  ports:
    - {name: https, port: 7420}
    - {name: cluster, port: 7421}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: environment
spec:
  serviceName: environment
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: tierwise, role: environment}
  template:
    metadata:
      labels: {app: tierwise, role: environment}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: tierwise, role: environment}
      containers:
        - name: node
          image: tierwise:0.1.0
          args:
            - node
            - --role=environment
            - --host=$(POD).environment.tierwise.svc.cluster.local
            - --port=7421
            - --http-port=7420
            - --certs=/certs
            - --join=learner-0.learner.tierwise.svc.cluster.local:7421
            - --join=learner-1.learner.tierwise.svc.cluster.local:7421
            - --join=learner-2.learner.tierwise.svc.cluster.local:7421
          env:
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: https, containerPort: 7420}
            - {name: cluster, containerPort: 7421}
          startupProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: cache, mountPath: /var/lib/tierwise}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: certs
          secret: {secretName: environment-certs, defaultMode: 288} # 0440
        - name: cache
          emptyDir: {sizeLimit: 12Gi}
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
