# An example for Prometheus. The vault serves the metrics of all services, each with a label
# `service`, so one target covers a shard of any size.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: lattice
    metrics_path: /api/v1/metrics
    authorization:
      # It holds admin_token from keys.toml, so let only Prometheus read it.
      credentials_file: /etc/prometheus/lattice-token
    static_configs:
      # http.listen and http.port
      - targets: ["127.0.0.1:14618"]
