apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "syscomb.worker.metadata" . | nindent 2 }}
data:
  {{- include "syscomb.worker.config" . | nindent 2 }}
