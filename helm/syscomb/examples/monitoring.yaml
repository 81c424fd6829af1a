# For a Prometheus operator that selects by the label `release: monitoring`.
monitoring:
  serviceMonitor:
    enabled: true
    labels: {release: monitoring}
  prometheusRule:
    enabled: true
    labels: {release: monitoring}
    overrides:
      SyscombDeadLetters:
        labels: {severity: critical}
  dashboard:
    enabled: true
