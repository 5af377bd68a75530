# Example alerts, for the scrape in prometheus.yaml. Fit the thresholds to your shard.
groups:
  - name: lattice
    rules:
      # Gateways hold their players for two minutes by default, so these two fire before that.
      - alert: LatticeVaultDown
        expr: up{job="lattice"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The vault does not answer
          description: Nobody can log in or link. See its log, or check the scrape's token.

      # The vault forgets a silent gateway after two minutes, and a worker once it is retired.
      # A gateway that was stopped cleanly is forgotten before it counts as down.
      - alert: LatticeServiceDown
        expr: lattice_service_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The vault does not hear {{ $labels.service }}"
          description: See that service's log, and its network.

      - alert: LatticeDelayHigh
        expr: histogram_quantile(0.99, rate(lattice_delay_seconds_bucket[5m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Messages through {{ $labels.service }} take {{ $value | humanizeDuration }} (p99)"
          description: Look at the workers' sync time and CPU.

      - alert: LatticeSyncSlow
        expr: histogram_quantile(0.99, rate(lattice_sync_seconds_bucket[5m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} takes {{ $value | humanizeDuration }} to sync (p99)"
          description: Players wait this long for every lasting change. The disk is slow or busy.

      - alert: LatticeMessagesDropped
        expr: rate(lattice_messages_dropped_total[5m]) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} drops messages: {{ $labels.reason }}"
          description: A client sends what the shard does not pass on. The service's log says more.

      - alert: LatticeBacklog
        expr: lattice_bus_backlog_bytes > 1e6
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} waits for {{ $value | humanize1024 }}B to be acknowledged"
          description: A service that it sends to is away or cannot keep up.

      - alert: LatticeDiskFilling
        expr: >-
          lattice_disk_free_bytes < 2 * 1024^3
          or predict_linear(lattice_disk_free_bytes[6h], 24 * 3600) < 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: "The disk of {{ $labels.service }} is nearly full, or will be within a day"
          description: A service with a full disk stops acknowledging. Free some, or keep less history.
