# For the nodes of compose.yaml. Elsewhere, change the targets: each is spelt as that node's --host.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: tierwise-learner
    scheme: https
    tls_config: {ca_file: /etc/tierwise/read-only/ca-cert.pem}
    authorization: {credentials_file: /etc/tierwise/read-only/token}
    static_configs:
      - targets: ["learner-1:7420", "learner-2:7420", "learner-3:7420"]

  - job_name: tierwise-environment
    scheme: https
    tls_config: {ca_file: /etc/tierwise/read-only/ca-cert.pem}
    authorization: {credentials_file: /etc/tierwise/read-only/token}
    static_configs:
      - targets: ["environment-1:7420", "environment-2:7420"]

  # List each daemon's --metrics-bind and --metrics-port here.
  - job_name: tierwise-volume
    static_configs:
      - targets: []
