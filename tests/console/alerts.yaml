# For promtool: the one example alert that is more than a threshold.
rule_files: [../../deploy/prometheus/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - series: up{job="lattice", instance="a"}
        values: 1x80
      - series: lattice_service_up{job="lattice", instance="a", service="worker-0"}
        values: 1 1 0 0 stale
    alert_rule_test:
      - { eval_time: 1m, alertname: LatticeServiceDown }
      - eval_time: 30m
        alertname: LatticeServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, job: lattice, instance: a, service: worker-0 }
            exp_annotations:
              summary: The vault does not hear worker-0
              description: See that service's log, and its network.
      - { eval_time: 70m, alertname: LatticeServiceDown }
