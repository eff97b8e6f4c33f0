apiVersion: v1
kind: Namespace
metadata:
  name: tierwise
  labels:
    pod-security.kubernetes.io/enforce: restricted
