# From two workers to six, by their use of the CPU.
autoscaling:
  mode: hpa
  minReplicas: 2
  maxReplicas: 6
