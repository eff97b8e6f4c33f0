# The namespace is part of the nodes' names and certificates. See docs/deploy.md for the secrets.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tierwise
resources: [namespace.yaml, network.yaml, postgres.yaml, learners.yaml, environments.yaml]
images:
  - {name: tierwise, newName: tierwise, newTag: 0.1.0}
