# Three workers go through what the input holds, and stop.
worker:
  mode: job
  replicas: 3
  job:
    ttlSecondsAfterFinished: 86400
