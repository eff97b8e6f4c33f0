# For a Prometheus in the same cluster, with the read-only folder mounted as below.
# The headless services give the pods' names, which are the ones in their certificates.
# Grafana's rates need four samples in a minute, which the default interval of a minute does not give.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: tierwise-learner
    scheme: https
    tls_config: {ca_file: /etc/tierwise/read-only/ca-cert.pem}
    authorization: {credentials_file: /etc/tierwise/read-only/token}
    dns_sd_configs:
      - names: [_https._tcp.learner.tierwise.svc.cluster.local]

  - job_name: tierwise-environment
    scheme: https
    tls_config: {ca_file: /etc/tierwise/read-only/ca-cert.pem}
    authorization: {credentials_file: /etc/tierwise/read-only/token}
    dns_sd_configs:
      - names: [_https._tcp.environment.tierwise.svc.cluster.local]
