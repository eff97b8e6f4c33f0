# Nodes find each other by these names before they are ready.
apiVersion: v1
kind: Service
metadata:
  name: learner
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: tierwise, role: learner}
  ports:
    - {name: https, port: 7420}
    - {name: cluster, port: 7421}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: learner
spec:
  serviceName: learner
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: tierwise, role: learner}
  template:
    metadata:
      labels: {app: tierwise, role: learner}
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
            matchLabels: {app: tierwise, role: learner}
      containers:
        - name: node
          image: tierwise:0.1.0
          args:
            - node
            - --role=learner
            - --host=$(POD).learner.tierwise.svc.cluster.local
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
            - name: TIERWISE_STORE
              value: jdbc:postgresql://postgres/tierwise?user=tierwise
            - name: TIERWISE_STORE_PASSWORD_FILE
              value: /store/password
          ports:
            - {name: https, containerPort: 7420}
            - {name: cluster, containerPort: 7421}
          # A learner opens its port only once the store has answered.
          startupProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
            failureThreshold: 6
          # A full store is full for every learner, and the API is where operators see that.
          readinessProbe:
            httpGet: {path: "/readyz?exclude=mending", port: https, scheme: HTTPS}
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
            - {name: store, mountPath: /store, readOnly: true}
            - {name: cache, mountPath: /var/lib/tierwise}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: certs
          secret: {secretName: learner-certs, defaultMode: 288} # 0440
        - name: store
          secret: {secretName: store, defaultMode: 288}
        - name: cache
          emptyDir: {sizeLimit: 12Gi}
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: api
spec:
  selector: {app: tierwise, role: learner}
  ports:
    - {name: https, port: 7420, targetPort: https}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: learner
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tierwise, role: learner}
