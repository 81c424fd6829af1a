apiVersion: v1
kind: Service
metadata:
  {{- include "syscomb.worker.metadata" . | nindent 2 }}
spec:
  clusterIP: None
  # It serves only metrics, which matter most when a worker is not ready.
  publishNotReadyAddresses: true
  selector:
    {{- include "syscomb.worker.selector" . | nindent 4 }}
  ports:
    - name: metrics
      port: {{ include "syscomb.port.metrics" . }}
      targetPort: metrics
