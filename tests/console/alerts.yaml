# For promtool: a silent worker raises its alert until it is back.
rule_files: [../../deploy/prometheus/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - series: lattice_service_up{job="lattice", instance="a", service="worker-0"}
        values: 1 1 0x58 1x20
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
