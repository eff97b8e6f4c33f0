apiVersion: 1
providers:
  - name: tierwise
    type: file
    options: {path: /etc/grafana/boards}
