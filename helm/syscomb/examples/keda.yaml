# From no workers to twelve, by the group's lag.
autoscaling:
  mode: keda
  minReplicas: 0
  maxReplicas: 12
worker:
  # Workers come and go, so their partitions should move at once.
  staticMembership: false
