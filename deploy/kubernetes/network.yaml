# Nodes reach each other. Anyone may reach the HTTPS port, which asks for a token.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nodes
spec:
  podSelector:
    matchLabels: {app: tierwise}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 7420}]
    - ports: [{port: 7421}]
      from:
        - podSelector:
            matchLabels: {app: tierwise}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: postgres
spec:
  podSelector:
    matchLabels: {app: postgres}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 5432}]
      from:
        - podSelector:
            matchLabels: {app: tierwise, role: learner}
